// A chart of one figure over several seeds: a dot for each seed, and beneath them the mean with its 95% interval.

import { h } from "./dom.js";

const MOST_TICKS = 5;

/** Round numbers that span these values. */
function ticksOver(values) {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const [from, to] = most - least > 1e-9 ? [least, most] : [least - 1, most + 1];
  const power = 10 ** Math.floor(Math.log10((to - from) / MOST_TICKS));
  const count = (step) => Math.ceil(to / step) - Math.floor(from / step);
  const step = [1, 2, 5, 10, 20].map((factor) => factor * power).find((step) => count(step) <= MOST_TICKS);
  return Array.from({ length: count(step) + 1 }, (_, index) => (Math.floor(from / step) + index) * step);
}

const short = (value) => value.toLocaleString("en-GB", { notation: "compact", maximumSignificantDigits: 4 }).replace("-", "−");

/** Each lane has a name, a tone, its values from `firstSeed` on, their mean and margin, and those two as text. */
export function spread(lanes, firstSeed, { withZero = false } = {}) {
  const ends = lanes.flatMap(({ values, mean, margin }) => [...values, mean - margin, mean + margin]);
  const ticks = ticksOver(withZero ? [0, ...ends] : ends);
  const length = (value) => `${100 * value / (ticks.at(-1) - ticks[0])}%`;
  const at = (value) => ({ "--left": length(value - ticks[0]) });
  const lane = ({ name, tone, values, mean, margin, text }) => h("div.lane", { class: tone },
    h("div.name", name, h("div.hint", text)),
    h("div.track",
      values.map((value, index) => h("span.seed", { ...at(value), "--level": index % 3, title: `Seed ${firstSeed + index}: ${short(value)}` })),
      h("span.interval", { ...at(mean - margin), "--width": length(2 * margin) }),
      h("span.mean", at(mean))));
  return h("div.lanes.spread", { role: "img", "aria-label": lanes.map(({ name, text }) => `${name}: ${text}`).join("; ") },
    h("div.grid", ticks.map((value) => h("span.tick", { ...at(value), class: withZero && !value && "zero" }, h("span", short(value))))),
    lanes.map(lane));
}
