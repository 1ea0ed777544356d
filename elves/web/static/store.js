// All that the page knows. Whoever changes it calls redraw().

import { Day } from "./day.js";

export const store = {
  token: "",
  connection: "none", // or "connecting", "open", "lost", "refused"
  lines: [], // the log, as the server shows it to this token
  server: {}, // operator, clock, played, desk, board, names, timezone, awaited, since, refusal, restart
  file: null, // a saved log that is shown in its place: name and lines
  position: null, // how many lines have happened, while scrubbing
  selected: null, // the number of the line that is being explained, or null to follow the newest decision
  tab: "day",
  as: "", // whom the operator is looking at
  job: null, // the id of the job that is shown, or null for the one under way
  centre: null, // the time in the middle of the timeline, or null for now
  setup: {}, // the experiment that is being prepared: scenario, seed, seeds, policy and weights
  message: null,
};

let folded = new Day([]);

export const log = () => store.file?.lines ?? store.lines;

/** How things stood at the scrubber. */
export function day() {
  const count = Math.min(store.position ?? Infinity, log().length);
  if (folded.lines !== log() || folded.count > count) folded = new Day(log());
  return folded.upTo(count);
}

/** The time at the scrubber, in milliseconds. */
export function now() {
  const isLive = !store.file && store.position === null && store.server.clock;
  return Math.max(day().time, isLive ? Date.parse(store.server.clock.now) : 0);
}

/** A real person's own time zone, even in a log that they have saved. Otherwise it is the scenario's or the group's. */
export function zone() {
  const { timezone, timezones = {} } = day().heading;
  const theirs = Object.values(timezones);
  return (!store.file && store.server.timezone) || (theirs.length === 1 ? theirs[0] : timezone);
}

/** The questions, agenda and settings of the person being viewed (`desk` on the wire). A saved log has none. */
export const panel = () => (store.file ? null : store.server.desk);

/** Whether this page may control the run. */
export const isOperator = () => Boolean(store.server.operator) && !store.file;

let draw = () => {};
let isDue = false;

export function drawWith(view) {
  draw = view;
  redraw();
}

export function redraw(changes) {
  Object.assign(store, changes);
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    draw();
  });
}

export function say(text, isTrouble = false) {
  const message = { text, isTrouble };
  redraw({ message });
  if (isTrouble) return;
  setTimeout(() => {
    if (store.message === message) redraw({ message: null });
  }, 4000);
}
