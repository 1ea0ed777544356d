// Two small charts: the utility of each option, and the chance of each time of arrival.

import { h } from "./dom.js";
import { option } from "./words.js";

const bar = (share, isFirst) => h("span.length", { class: isFirst && "first", "--share": share });

/** Utilities are large and close together, so the bars run from the worst option's to the best one's. */
export function utilities(options) {
  const ranked = Object.entries(options).sort((one, other) => other[1] - one[1]);
  const best = ranked[0]?.[1];
  const worst = ranked.at(-1)?.[1];
  const row = ([action, utility], rank) => h("tr",
    h("th", { scope: "row" }, option(action)),
    h("td.number", utility.toFixed(2).replace("-", "−")),
    h("td", bar(best > worst ? (utility - worst) / (best - worst) : 1, !rank), rank ? `−${(best - utility).toFixed(2)}` : h("b", "best")));
  return h("table.options", { "aria-label": "Expected utility of each option" },
    h("thead", h("tr", h("th", "Option"), h("th.number", "Utility"), h("th", "Against the best"))),
    h("tbody", ranked.map(row)));
}

export function chances(label, spans) {
  const likeliest = Math.max(...Object.values(spans));
  const row = ([name, chance]) => h("tr",
    h("th", { scope: "row" }, name),
    h("td", bar(chance, chance === likeliest), `${Math.round(100 * chance)}%`));
  return h("table.options", { "aria-label": label },
    h("thead", h("tr", h("th", "Comes"), h("th", "Chance"))),
    h("tbody", Object.entries(spans).map(row)));
}
