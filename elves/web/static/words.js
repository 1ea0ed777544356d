// The log's terms, in words.

import { day, store, zone } from "./store.js";
import { MINUTE, clock, moment, span } from "./time.js";

export const plain = (name) => String(name).replaceAll("_", " ");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);
export const counted = (count, one, more = `${one}s`) => `${count.toLocaleString("en-GB")} ${count === 1 ? one : more}`;

const names = () => (!store.file && store.server.names) || {};

/** A real group's people have names. In a simulation they go by their ids. */
export const nameOf = (who) => (Object.hasOwn(names(), who) ? names()[who] : who);

const WORD = /[\p{L}\p{N}_]+(?:[.-][\p{L}\p{N}_]+)*/gu;
const PLAIN_WORDS = new Set(["a", "may", "will"]); // As ids, these are told from the words only at a sentence's start.

/** One of Friday's reasons or notices, with names for its ids. */
export const withNames = (sentence) => sentence.replace(WORD, (word, at) => (at && PLAIN_WORDS.has(word) ? word : nameOf(word)));

/** A sentence keeps the times that it was logged with. If the person's time zone has changed since, it names the old one. */
export const inItsZone = (line, sentence) =>
  (line.zone && line.zone !== zone() && /\d\d:\d\d/.test(sentence) ? `${sentence} (times in ${line.zone})` : sentence);

export const NOTATION = "H(5) asks the person and waits five minutes, D delays the meeting, and A decides alone.";

export const STEP_NOTATION = "A name with (5) asks that person and waits five minutes, D extends the job, and A decides alone.";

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
  ["undo", ["takes it back", "↶", "yes"]],
  ["request", ["asks the organizer", "?", "ask"]],
  ["allow", ["allows it", "✓", "delay"]],
  ["refuse", ["refuses it", "–", "no"]],
  ["restore", ["undoes the delay", "↶", "yes"]],
  ["reinstate", ["holds it anyway", "↶", "yes"]],
  ["bid", ["bids", "b", "yes"]],
  ["close", ["closes the auction", "■", "yes"]],
  ["assign", ["assigns", "■", "yes"]],
  ["order", ["orders", "✓", "yes"]],
  ["skip", ["skips lunch", "–", "no"]],
  ["extend", ["extends", "+", "delay"]],
  ["decide", ["decides", "›", "yes"]],
]);

const about = (action) => ACTIONS.get(String(action).split(" ")[0]) ?? [plain(action), "", "wait"];
export const signOf = (action) => about(action)[1];
export const toneOf = (action, willing) => (willing === false || action === "bid unwilling" ? "no" : about(action)[2]);

/** An option, such as `delay 15`, as a thing to do. */
export const option = (action) => plain(action).replace(/^delay (.*)/, "delay $1 min").replace(/^(not )?attending/, "say $&")
  .replace("start without", "say not to wait").replace(/^decide$/, "decide alone");

function stepActionText({ action, by, step, who, due }) {
  if (action === "ask") return `asks ${nameOf(who)} about ${step}`;
  if (action === "extend") return `buys time for ${step}${due ? `, until ${clock(due)}` : ""}`;
  if (action === "decide") return by === "user" ? `decides ${step}` : `decides ${step} alone`;
  return `waits on ${step}`;
}

export function actionText(line) {
  if (line.step) return stepActionText(line);
  const bid = line.action === "bid" && (line.willing ? "willing" : "unwilling");
  const channel = { desk: "at the desk", phone: "by phone" }[line.channel];
  const winner = line.winner && `${line.action === "close" ? "in favour of" : "to"} ${nameOf(line.winner)}`;
  const named = line.arrival && `(there at ${moment(line.arrival, line.t)})`;
  const delay = line.minutes && `${line.minutes} min${line.start ? `, to ${clock(Date.parse(line.start))}` : ""}`;
  const wish = line.action === "request" && (line.minutes ? "for" : "to call it off");
  return [about(line.action)[0], wish, named, delay, bid, line.dish, channel, winner].filter(Boolean).join(" ");
}

const proxyOf = (who) => `${nameOf(who)}’s ${day().heading.agents?.includes(who) ? "proxy" : "Friday"}`;
export const actorOf = (line) => (line.by === "user" ? nameOf(line.who ?? line.agent) : proxyOf(line.agent));

/** How the end of a job stands to its due time, both in milliseconds. */
export function againstDue(end, due) {
  if (end > due) return `${span(end - due)} late`;
  return due - end < MINUTE ? "just in time" : `${span(due - end - MINUTE + 1)} early`;
}

const stepEnding = ({ status, agent, step, right }) =>
  status === "done" && `${nameOf(agent)} finishes ${step}${right === false ? ", and the decision was wrong" : ""}`;

/** A meeting's end is news only if it lacked a role or a person. */
function ending({ failed_roles: roles = [], attendees = [], attended = [], excused = [] }) {
  const absent = attendees.filter((who) => ![...attended, ...excused].includes(who)).map(nameOf);
  if (!roles.length && !absent.length) return null;
  return `ends${roles.length ? ` without its ${listed(roles)}` : ""}${absent.length ? `; ${listed(absent)} never came` : ""}`;
}

const OUTCOMES = new Map([
  ["held", ending],
  ["cancelled", () => "is cancelled"],
  ["assigned", (line) => `goes to ${nameOf(line.winner)}`],
  ["unfilled", () => "is unfilled"],
  ["ordered", () => "is ordered"],
  ["finished", (line) => `the job is done, ${againstDue(Date.parse(line.finished), Date.parse(line.due))}`],
  ["unfinished", () => "the job is given up"],
]);

/** Against the start as booked. */
function punctuality({ subject, t }) {
  const { booked = t, start = t } = day().subjects.get(subject) ?? {};
  const late = Math.round((t - booked) / MINUTE);
  const when = late > 0 ? `${late} min late` : "on time";
  return start > booked ? `${when} (booked for ${clock(booked)}, delayed to ${clock(start)})` : when;
}

const EVENTS = new Map([
  ["decision", (line) => `${actorOf(line)} ${actionText(line)}`],
  ["arrival", (line) => line.strategy && !line.presumed && `${nameOf(line.agent)} arrives${line.due ? `, due at ${moment(line.due, line.t)}` : ""}`],
  ["began", (line) => !line.since && `begins ${punctuality(line)}`],
  ["moved", (line) => `is moved to ${moment(line.start, line.t)}`],
  ["ruling", (line) => line.off && "is off"],
  ["opened", (line) => `needs a ${line.role} for ${moment(line.start, line.t)}`],
  ["outcome", (line) => !line.unbooked && OUTCOMES.get(line.status)?.(line)],
  ["job", (line) => `the job is posted: ${counted(line.steps.length, "step")}, due at ${moment(line.due, line.t)}`],
  ["step", stepEnding],
  ["extended", (line) => `the job is now due at ${moment(line.due, line.t)}`],
  ["waiting", (line) => `${nameOf(line.agent)} is waiting for ${nameOf(line.awaited)}`],
  ["role", (line) => `${line.failed ? "loses" : "regains"} its ${line.role}`],
  ["vacated", () => "is vacant again"],
  ["undelivered", (line) => `${nameOf(line.who ?? line.agent)} is not reached`],
  ["late_input", (line) => `${nameOf(line.agent)} is too late`],
  ["conflict", (line) => `${nameOf(line.agent)}’s rules conflict`],
  ["refused", (line) => `${nameOf(line.agent)} is refused`],
  ["takeover", (line) => `${proxyOf(line.agent)} takes over`],
  ["outage", (line) => `${proxyOf(line.agent)} ${line.down ? "goes down" : "is back"}`],
  ["visit", (line) => `${nameOf(line.agent)} ${line.joins ? "joins" : "leaves"}`],
  ["introduction", (line) => `${nameOf(line.guest)} is introduced`],
]);

/** What happened, or nothing if the line is no part of the story. */
export const headline = (line) => EVENTS.get(line.event)?.(line);
