// Goes back through the log, by hand or at a pace that can be followed.

import { button, h } from "./dom.js";
import { show } from "./saved.js";
import { day, log, redraw, store } from "./store.js";
import { moment } from "./time.js";
import { headline } from "./words.js";

const MILLISECONDS_FOR_A_STEP = 900;

let playing = null;

function scrub(position) {
  redraw({ position: position < log().length ? position : null, centre: null });
}

function stop() {
  clearInterval(playing);
  playing = null;
  redraw();
}

/** To just after the next line that is a part of the story. */
function step() {
  const next = log().findIndex((line) => line.n >= store.position && line.action !== "wait" && headline(line));
  if (store.position !== null) scrub(next < 0 ? Infinity : next + 1);
  if (store.position === null) stop();
}

function play() {
  redraw({ position: store.position ?? 1, selected: null, centre: null });
  playing = setInterval(step, MILLISECONDS_FOR_A_STEP);
}

export function scrubber() {
  const all = log().length;
  const isOver = store.file || store.server.clock?.finished;
  return h("div.scrubber",
    isOver && button(playing ? "Pause" : "Play", playing ? stop : play, { class: "primary play" }),
    h("input", {
      type: "range",
      min: 1,
      max: all,
      value: String(store.position ?? all),
      "aria-label": "Scrub through the log",
      "aria-valuetext": moment(day().time),
      oninput: (event) => scrub(Number(event.target.value)),
    }),
    button(isOver ? "To the end" : "Back to now", () => scrub(all), { disabled: store.position === null }),
    store.file && button("Close the log", () => show(null)));
}
