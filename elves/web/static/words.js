// The log's terms, in words.

import { day } from "./store.js";
import { moment } from "./time.js";

export const plain = (name) => String(name).replaceAll("_", " ");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);

export const PLACES = {
  room: "In a meeting",
  office: "Office",
  department: "Department",
  away: "Away",
  out_of_town: "Out of town",
  unknown: "Unknown",
  in: "In",
  out: "Out",
  not_shared: "Not shared",
};

/** For each action: what it is called, its sign, and the tone that it has in every chart. */
const ACTIONS = new Map([
  ["wait", ["waits", "", "wait"]],
  ["ask", ["asks", "?", "ask"]],
  ["delay", ["delays", "+", "delay"]],
  ["attending", ["says attending", "✓", "yes"]],
  ["not_attending", ["says not attending", "–", "no"]],
  ["start_without", ["says not to wait", "›", "no"]],
  ["cancel", ["cancels", "×", "cancel"]],
  ["bid", ["bids", "b", "yes"]],
  ["close", ["closes the auction", "■", "yes"]],
  ["assign", ["assigns", "■", "yes"]],
  ["order", ["orders", "✓", "yes"]],
  ["skip", ["skips lunch", "–", "no"]],
]);

const about = (action) => ACTIONS.get(String(action).split(" ")[0]) ?? [plain(action), "", "wait"];
export const signOf = (action) => about(action)[1];
export const toneOf = (action, willing) => (willing === false || action === "bid unwilling" ? "no" : about(action)[2]);

/** An option, such as `delay 15`, as a thing to do. */
export const option = (action) => plain(action).replace(/^delay (.*)/, "delay $1 min").replace(/^(not )?attending/, "say $&")
  .replace("start without", "say not to wait");

export function actionText(line) {
  const bid = line.action === "bid" && (line.willing ? "willing" : "unwilling");
  const channel = { desk: "at the desk", phone: "by phone" }[line.channel];
  const winner = line.winner && `to ${line.winner}`;
  const named = line.arrival && `from ${moment(line.arrival, line.t)}`;
  return [about(line.action)[0], named, line.minutes && `${line.minutes} min`, bid, line.dish, channel, winner].filter(Boolean).join(" ");
}

export const actorOf = (line) => (line.by === "user" ? line.agent : `${line.agent}’s Friday`);

const OUTCOMES = new Map([
  ["cancelled", () => "is cancelled"],
  ["assigned", (line) => `goes to ${line.winner}`],
  ["unfilled", () => "is unfilled"],
  ["ordered", () => "is ordered"],
]);

function punctuality({ subject, minutes_late, minutes_early }) {
  const meeting = day().subjects.get(subject);
  if (minutes_late) return `${minutes_late} min late`;
  if (minutes_early) return `${minutes_early} min before its new time`;
  return meeting?.start > meeting?.booked ? "at its new time" : "on time";
}

const EVENTS = new Map([
  ["decision", (line) => `${actorOf(line)} ${actionText(line)}`],
  ["arrival", (line) => line.strategy && `${line.agent} arrives${line.minutes_late ? ` ${line.minutes_late} min late` : ""}`],
  ["began", (line) => !line.since && `begins ${punctuality(line)}`],
  ["moved", (line) => `is moved to ${moment(line.start, line.t)}`],
  ["opened", (line) => `needs a ${line.role} for ${moment(line.start, line.t)}`],
  ["outcome", (line) => !line.unbooked && OUTCOMES.get(line.status)?.(line)],
  ["vacated", () => "is vacant again"],
  ["undelivered", (line) => `${line.agent} is not reached`],
  ["late_input", (line) => `${line.agent} is too late`],
  ["conflict", (line) => `${line.agent}’s rules conflict`],
  ["refused", (line) => `${line.agent} is refused`],
  ["takeover", (line) => `${line.agent}’s Friday takes over`],
  ["outage", (line) => `${line.agent}’s Friday ${line.down ? "goes down" : "is back"}`],
  ["visit", (line) => `${line.agent} ${line.joins ? "joins" : "leaves"}`],
  ["introduction", (line) => `${line.guest} is introduced`],
]);

/** What happened, or nothing if the line is no part of the story. */
export const headline = (line) => EVENTS.get(line.event)?.(line);
