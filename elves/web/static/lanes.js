// What the timelines of a day and of a job share: the scale, and the markers of decisions.

import { button, h } from "./dom.js";
import { store } from "./store.js";
import { explain } from "./story.js";
import { clock } from "./time.js";
import { headline, signOf, toneOf } from "./words.js";

const MARKER_PIXELS = 17;

export const isNarrow = matchMedia("(max-width: 700px)");

/** A function that places a moment, or a span of time, between these edges. */
export const scale = (from, to) => (start, end = start) => {
  const [left, right] = [start, end].map((time) => (100 * (Math.min(Math.max(time, from), to) - from)) / (to - from));
  return { "--left": `${left}%`, "--width": `${right - left}%` };
};

/** How much time a marker covers. */
export const markerSpan = (from, to) =>
  ((to - from) * MARKER_PIXELS) / (document.querySelector(".panel .track")?.clientWidth || 0.6 * innerWidth);

export function marker(line, position, isTabStop) {
  const label = `${clock(line.t)} ${line.title}: ${headline(line)}`;
  return button(signOf(line.action), (event) => explain(line, event), {
    key: line.n,
    class: `mark ${toneOf(line.action, line.willing)} ${line.by === "user" ? "theirs" : ""}`,
    title: label,
    "aria-label": label,
    "aria-pressed": line.n === store.selected,
    tabindex: isTabStop ? 0 : -1,
    ...position,
  });
}

export const markerKey = (action, text) => h("li", h("span.mark", { class: toneOf(action) }, signOf(action)), text);

/** A timeline is one stop for Tab. Left and right go through the decisions, and up and down to other lanes. */
export function moveFocus(event) {
  const markers = [...event.currentTarget.querySelectorAll(".mark")];
  const at = markers.indexOf(event.target);
  const isElsewhere = (each) => each.parentNode !== event.target.parentNode;
  const next = {
    ArrowLeft: markers[at - 1],
    ArrowRight: markers[at + 1],
    ArrowUp: markers.slice(0, at).findLast(isElsewhere),
    ArrowDown: markers.slice(at).find(isElsewhere),
  }[event.key];
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.click();
}
