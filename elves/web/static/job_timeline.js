// A job's timeline: a lane for each step, the critical path through them, the due time, and each person's queue.

import { button, empty, h, select } from "./dom.js";
import { isNarrow, marker, markerKey, markerSpan, moveFocus, scale } from "./lanes.js";
import { day, panel, redraw, store } from "./store.js";
import { HOUR, MINUTE, clock, date, hourOf } from "./time.js";
import { counted, nameOf } from "./words.js";

const MOST_STEPS = 30;
const MOST_QUEUES = 12;
const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440];
const SELECTIONS = [["all", "All steps"], ["critical", "The critical path"], ["open", "Under way"], ["wrong", "Decided wrongly"]];

const view = { job: null, selection: "all", filter: "", page: null };

function change(changes) {
  Object.assign(view, { page: null }, changes);
  redraw();
}

function followTheWork() {
  view.page = null;
  redraw({ selected: null });
}

/** `time` is now, or when the job ended. */
export function jobTimeline(job, forecast, time) {
  if (view.job !== job.opening.subject) Object.assign(view, { job: job.opening.subject, page: null });
  const isLong = job.steps.size > MOST_STEPS;
  const found = [...job.steps.values()].filter((step) => !isLong || isWanted(step, forecast));
  const page = pageOf(found);
  const steps = found.slice(page * MOST_STEPS, (page + 1) * MOST_STEPS);
  const toolbar = isLong && finder(page, found.length);
  if (!steps.length) return [toolbar, empty("No step is like that.")];

  const { from, to, ticks } = axis(isLong ? extentOf(steps, forecast) : [job.start, Math.max(job.due, forecast.end)]);
  const place = scale(from, to);
  const decisions = steps.flatMap((step) => step.decisions);
  const tabStop = decisions.find((line) => line.n === store.selected) ?? decisions[0];
  const frame = { from, to, time, place, tabStop, gap: markerSpan(from, to), links: criticalLinks(steps, forecast) };
  const people = busiestFirst(job.advisers).slice(0, MOST_QUEUES);
  const longest = Math.max(...steps.map(({ id, by }) => id.length + nameOf(by).length), ...people.map((who) => nameOf(who).length + 9));
  return [
    toolbar,
    h("div.lanes", { onkeydown: moveFocus, "--letters": longest, "--steps": steps.length },
      h("div.grid", { "aria-hidden": true },
        ticks.map(([at, text]) => h("span.tick", { key: at, ...place(at) }, text)),
        dueLines(job, frame),
        !job.outcome && from <= time && time < to && h("span.now", place(time))),
      steps.map((step) => stepLane(step, forecast, frame)),
      people.map((who) => queueLane(who, job, frame))),
    job.advisers.length > MOST_QUEUES && h("p.hint", `These are the ${MOST_QUEUES} most asked of ${job.advisers.length} people.`),
    legend(),
  ];
}

// A long job is shown a page of steps at a time.

function isWanted(step, { critical }) {
  const isSelected = { all: true, critical: critical.has(step), open: step.opened && !step.done, wrong: step.isWrong }[view.selection];
  return isSelected && `${step.id} ${nameOf(step.by)}`.toLowerCase().includes(view.filter.toLowerCase());
}

/** Unless a page was turned to, it is that of the decision being explained, or of the first step that is not done. */
function pageOf(steps) {
  const explained = steps.findIndex((step) => step.decisions.some((line) => line.n === store.selected));
  const followed = explained >= 0 ? explained : steps.findIndex((step) => !step.done);
  const page = view.page ?? Math.floor(followed / MOST_STEPS);
  return Math.max(Math.min(page, Math.ceil(steps.length / MOST_STEPS) - 1), 0);
}

function finder(page, count) {
  const last = Math.min((page + 1) * MOST_STEPS, count);
  const oninput = (event) => change({ filter: event.target.value });
  return h("div.bar",
    h("span.hint", count > 0 && `Steps ${page * MOST_STEPS + 1} to ${last} of ${count.toLocaleString("en-GB")}`),
    h("input", { type: "search", "aria-label": "Find a step or a member", placeholder: "Find", value: view.filter, oninput }),
    select("Which steps", SELECTIONS, view.selection, (selection) => change({ selection })),
    h("div.joined",
      button("‹", () => change({ page: page - 1 }), { "aria-label": "Earlier steps", disabled: page === 0 }),
      button("Now", followTheWork, { "aria-pressed": view.page === null }),
      button("›", () => change({ page: page + 1 }), { "aria-label": "Later steps", disabled: last === count })));
}

function extentOf(steps, { times }) {
  return [Math.min(...steps.map((step) => times.get(step).opens)), Math.max(...steps.map((step) => times.get(step).ends))];
}

// The axis

/** The edges and the ticks. The right edge is at a tick, so that it does not creep as the forecast does. */
function axis([first, last]) {
  const least = (last - first) / (isNarrow.matches ? 3 : 10);
  const step = (TICK_MINUTES.find((minutes) => minutes * MINUTE >= least) ?? 1440 * Math.ceil(least / (24 * HOUR))) * MINUTE;
  const midnight = hourOf(first, 0);
  const tickFrom = (time) => midnight + Math.ceil((time - midnight) / step) * step;
  const to = tickFrom(last + step / 5);
  const times = Array.from({ length: Math.round((to - tickFrom(first)) / step) }, (_, count) => tickFrom(first) + count * step);
  const label = (time) => (step >= 24 * HOUR || clock(time) === "00:00" ? date(time + HOUR).slice(4) : clock(time));
  return { from: first - (to - first) / 50, to, ticks: times.map((time) => [time, label(time)]) };
}

function dueLines({ dues, due }, { from, to, place }) {
  const isInView = (time) => from <= time && time <= to;
  return [
    h("span.overdue", place(due, to)),
    h("span.extension", place(dues[0], due)),
    dues.slice(0, -1).filter(isInView).map((time) => h("span.due.former", { key: time, ...place(time) })),
    isInView(due) && h("span.due", place(due), h("b", { class: due < (from + to) / 2 && "rightwards" }, `due ${clock(due)}`)),
  ];
}

// Steps

/** For each lane, its pieces of the upright lines that join one step of the critical path to the next. */
function criticalLinks(steps, { times }) {
  const links = new Map(steps.map((step) => [step, []]));
  for (const [row, step] of steps.entries()) {
    for (const earlier of (times.get(step).heldBy ?? []).filter((each) => links.has(each))) {
      const [top, bottom] = [row, steps.indexOf(earlier)].sort((one, other) => one - other);
      const part = (index) => ({ [top]: "first", [bottom]: "last" })[index];
      for (let index = top; index <= bottom; index++) links.get(steps[index]).push([times.get(earlier).ends, part(index)]);
    }
  }
  return links;
}

function stepLane(step, { times, critical }, { to, time, place, tabStop, gap, links }) {
  const { opens, begins, ends } = times.get(step);
  const workedUntil = step.done ?? (step.begun ? time : begins);
  const about = describe(step, times.get(step), critical.has(step));
  const places = apart(step.decisions, gap, to);
  return h("div.lane.step", { key: step.id, role: "group", "aria-label": about, class: critical.has(step) && "critical" },
    h("span.name", { title: about }, h("b", step.id), " ", h("span.hint", nameOf(step.by))),
    h("div.track", { title: about },
      links.get(step).map(([at, part]) => h("span.link", { class: part, ...place(at) })),
      begins > opens && h("span.deciding", place(opens, begins)),
      !step.done && h("span.planned", place(begins, ends)),
      step.begun && h("span.work", place(begins, workedUntil)),
      step.isWrong && h("span.verdict", place(Math.max(ends, (places.at(-1) ?? 0) + gap / 2)), "✗"),
      step.decisions.map((line, index) => marker(line, place(places[index]), line === tabStop))));
}

function describe(step, { opens, begins, ends }, isCritical) {
  let progress = `can begin at ${clock(begins)}`;
  if (step.done) progress = `done from ${clock(begins)} to ${clock(ends)}`;
  else if (step.begun) progress = `under way until ${clock(ends)}`;
  else if (step.opened) progress = `waiting for its decision since ${clock(opens)}`;
  const remarks = [step.isWrong && "decided wrongly", isCritical && "on the critical path"];
  return [`${step.id}, by ${nameOf(step.by)}: ${progress}`, ...remarks].filter(Boolean).join(", ");
}

/** Where the markers stand. One that would cover another is moved aside, but there may be too many waits to make room for. */
function apart(decisions, gap, to) {
  let toCome = decisions.filter((line) => line.action !== "wait").length;
  let free = -Infinity;
  return decisions.map((line) => {
    const at = Math.max(Math.min(line.t, to - toCome * gap), free);
    if (line.action === "wait") return at;
    free = at + gap;
    toCome -= 1;
    return at;
  });
}

// Queues

function busiestFirst(people) {
  if (people.length <= MOST_QUEUES) return people;
  const rank = (who) => (who === panel()?.who ? Number.MAX_SAFE_INTEGER : day().person(who).queue.length);
  return people.toSorted((one, other) => rank(other) - rank(one));
}

/** A pile that is as high as the queue is long. It counts the questions of every job. */
function queueLane(who, job, { from, to, time, place }) {
  const isKnown = (line) => line.subject || line.n > job.opening.n; // A colleague's queue is told only while a job is shared.
  const changes = day().person(who).queue.filter((line) => line.t <= time && isKnown(line));
  const spans = changes.map(({ t, n, length }, index) => ({ n, length, start: t, end: changes[index + 1]?.t ?? time }));
  const shown = spans.filter(({ length, start, end }, index) => length && end > from && start < to && (end > start || index === spans.length - 1));
  const longest = shown.reduce((most, { length }) => Math.max(most, length), 0);
  const waiting = changes.at(-1)?.length ?? 0;
  const about = `${nameOf(who)}’s queue: ${counted(waiting, "question")} waiting, and ${longest} at most`;
  return h("div.lane.queue", { key: `queue ${who}`, role: "group", "aria-label": about },
    h("span.name", { title: about, class: who === panel()?.who && "mine" }, nameOf(who), " ", h("span.hint", waiting ? `${waiting} waiting` : "no queue")),
    h("div.track", { "--most": Math.max(longest, 3) }, shown.map(({ n, length, start, end }) =>
      h("span.pile", { key: n, title: `${counted(length, "question")} from ${clock(start)}`, "--length": length, ...place(start, end) }))));
}

function legend() {
  return h("ul.legend", { "aria-label": "Key" },
    markerKey("ask", "asks"),
    markerKey("wait", "waits"),
    markerKey("extend", "buys time"),
    markerKey("decide", "decides alone"),
    h("li", h("span.mark.yes.theirs", "›"), "a person decides"),
    h("li", h("span.deciding"), "undecided"),
    h("li", h("span.work"), "work"),
    h("li", h("span.planned"), "to come"),
    h("li.critical", h("span.work"), "critical path"),
    h("li", h("span.verdict", "✗"), "wrong"),
    h("li", h("span.pile"), "a question in a queue"));
}
