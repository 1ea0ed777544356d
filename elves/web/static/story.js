// What has happened, newest first, and why a decision was made: the chosen one, or else the newest.

import { utilities } from "./bars.js";
import { button, empty, h } from "./dom.js";
import { day, now, redraw, store } from "./store.js";
import { clock, date, moment, span } from "./time.js";
import { NOTATION, STEP_NOTATION, capital, headline, inItsZone, listed, nameOf, option, plain, toneOf, withNames } from "./words.js";

const MOST_ROWS = 150;

const isTold = (line) => headline(line) && line.action !== "wait";

/** The last decision that a Friday made alone, among those whose reasons this page may see. */
export const newestDecision = (lines) => lines.findLast((line) => line.by === "agent" && line.options && line.action !== "wait");

/** `past` has the lines to tell, which end before `to`. The `hint` stands in for the reasons until there are some. */
export function story(past, to, hint) {
  const told = [];
  for (let index = past.length - 1; index >= 0 && told.length < MOST_ROWS; index--) if (isTold(past[index])) told.push(past[index]);
  const chosen = store.selected !== null && store.selected < day().count && day().lines[store.selected];
  const explained = chosen && headline(chosen) ? chosen : newestDecision(past);
  const rows = told.map((line, index) => [date(line.t) !== date(told[index - 1]?.t ?? to - 1) && h("li.date", { key: `day ${line.n}` }, date(line.t)), row(line, explained)]);
  return h("div.columns.telling",
    h("section.card.story", { "aria-label": "Story" }, h("h2", "What happened"), h("div.rows", h("ol", rows), told.length < 5 && comingUp()), horizon()),
    h("section.card.why", { "aria-label": "Why", "aria-live": chosen ? "polite" : "off", tabindex: 0 },
      explained ? why(explained, Boolean(chosen)) : [h("h2", "Why"), empty(hint)]));
}

/** A real group's page has only the last days of the log. */
function horizon() {
  const since = !store.file && store.server.since;
  return since && h("p.hint", `Days before ${date(since)} are no longer on this page. Ask whoever runs Friday for them.`);
}

/** As a shadow booking is, once its person switches on. A lunch that is skipped before its cut-off has been taken back too. */
const isTakenBack = ({ outcome }) => outcome?.unbooked || outcome?.status === "skipped";

function comingUp() {
  const subjects = [...day().subjects.values(), ...day().jobs.values()].filter((each) => each.start > now() && !isTakenBack(each)).sort((one, other) => one.start - other.start);
  return subjects.length > 0 && [
    h("h3", "Coming up"),
    h("ul.plain", subjects.slice(0, 3).map(({ opening, start }) =>
      h("li", h("time", moment(start, now())), " ", h("b", opening.title), opening.attendees?.length < 9 && `, with ${listed(opening.attendees.map(nameOf))}`))),
    store.server.clock?.paused && store.server.operator && empty("The clock is paused. Press Play, or Step."),
  ];
}

/** A click or a tap brings the reasons into view. The keyboard does not, since its focus must stay in sight. */
export function explain(line, event) {
  redraw({ selected: line.n });
  if (event.detail) requestAnimationFrame(() => document.querySelector(".why").scrollIntoView({ block: "nearest" }));
}

function row(line, explained) {
  return h("li", { key: line.n },
    h("button", { type: "button", onclick: (event) => explain(line, event), "aria-pressed": line === explained },
      h("time", clock(line.t)),
      h("span.dot", { class: toneOf(line.action, line.willing) }),
      h("span", line.title && !day().jobs.has(line.subject) && h("b", line.title), " ", headline(line))));
}

function why(line, isChosen) {
  const isPrivate = line.event === "decision" && !line.why && !(line.step && line.by === "user");
  const isValued = line.options && String(Object.values(line.options)) !== "0"; // A rule logs only its choice, with 0.
  return [
    h("div.bar",
      h("h2", [line.agent, line.who].some((who) => headline(line).startsWith(nameOf(who))) ? headline(line) : capital(headline(line))),
      h("span.hint", [line.title, moment(line.t)].filter(Boolean).join(" · ")),
      isChosen && button("Follow the newest", () => redraw({ selected: null }))),
    line.why && h("p.reason", inItsZone(line, withNames(line.why))),
    line.by === "agent" && line.winner === line.agent && h("p", "The winner is this Friday’s own person, by the same rule as for anyone."),
    line.stake >= 0.5 && stake(line),
    isPrivate && empty(`The reasons are private to ${nameOf(line.agent)}.`),
    line.strategy && [h("p", line.step ? "Strategy from here: " : "Strategy followed: ", h("code", line.strategy)), h("p.hint", line.step ? STEP_NOTATION : NOTATION)],
    isValued && utilities(line.options),
    line.by === "agent" && isValued && line.action !== "decide" && [h("h3", "If no one answers"), h("p", next(line))],
    line.state && h("ul.chips", { "aria-label": "State" },
      Object.entries(line.state).map(([name, value]) => h("li", plain(name), " ", h("b", plain(value))))),
    (isValued || line.constraints) && [h("h3", "Constraints"), constraints(line)],
  ];
}

/** The stake is measured against never acting. The option to wait loses less, since Friday can act after it. */
function stake({ stake: cost, options = {} }) {
  const lostByWaiting = Math.max(...Object.values(options)) - options.wait;
  return h("p", "Doing nothing from now on would cost ", h("b", Math.round(cost)), " min of one person’s waiting.",
    cost - lostByWaiting >= 0.5 && h("span.hint", " “Wait” below loses less, since Friday could still act later."));
}

function constraints(line) {
  const others = day().lines.slice(0, line.n).findLast((each) => each.event === "preferences" && each.agent === line.agent);
  const held = [...new Set([...(line.constraints ?? []), ...(others?.constraints ?? [])])];
  const effect = (text) => (line.constraints?.includes(text) ? h("b", " changed this decision") : " did not change it");
  return held.length ? h("ul.plain", held.map((text) => h("li", h("code", text), effect(text)))) : h("p", "None.");
}

function next(line) {
  if (!line.next) return line.step ? "It waits until there is news." : "Friday plans nothing more.";
  const { action, time } = line.next;
  return [line.step ? "It will " : "Friday will ", h("b", option(action)), ` at ${moment(time, line.t)}, ${span(Date.parse(time) - line.t)} later.`];
}
