// What happened in the timeline's hours, newest first, and why the chosen decision was made.

import { empty, h } from "./dom.js";
import { day, redraw, store } from "./store.js";
import { clock, moment, span } from "./time.js";
import { capital, headline, option, plain, toneOf } from "./words.js";

const MOST_ROWS = 150;

export function story([from, to]) {
  const lines = day().between(from, to).filter((line) => headline(line) && line.action !== "wait").slice(-MOST_ROWS).reverse();
  const explained = store.selected !== null && store.selected < day().count && day().lines[store.selected];
  return h("div.columns",
    h("section.card.story", { "aria-label": "Story" },
      h("h2", "What happened"),
      lines.length ? h("ol", lines.map(row)) : empty("Nothing in these hours.")),
    h("section.card.why", { "aria-label": "Why", "aria-live": "polite" },
      explained ? why(explained) : [h("h2", "Why"), empty("Choose a decision, on the timeline or in the list.")]));
}

/** A click or a tap brings the reasons into view. The keyboard does not, since its focus must stay in sight. */
export function explain(line, event) {
  redraw({ selected: line.n });
  if (event.detail) requestAnimationFrame(() => document.querySelector(".why .hint").scrollIntoView({ block: "nearest" }));
}

function row(line) {
  return h("li", { key: line.n },
    h("button", { type: "button", onclick: (event) => explain(line, event), "aria-pressed": line.n === store.selected },
      h("time", clock(line.t)),
      h("span.dot", { class: toneOf(line.action, line.willing) }),
      h("span", line.title && h("b", line.title), " ", headline(line))));
}

function why(line) {
  const isPrivate = line.event === "decision" && !line.why;
  return [
    h("h2", capital(headline(line))),
    h("p.hint", [line.title, moment(line.t)].filter(Boolean).join(" · ")),
    line.why && h("p.reason", line.why),
    isPrivate && empty(`The reasons are private to ${line.agent}.`),
    line.strategy && h("p", "Strategy followed: ", h("code", line.strategy)),
    line.state && h("ul.chips", { "aria-label": "State" },
      Object.entries(line.state).map(([name, value]) => h("li", plain(name), " ", h("b", plain(value))))),
    line.options && [h("h3", "Expected utility of each option"), options(line)],
    (line.options || line.constraints) && [h("h3", "Constraints"), constraints(line)],
    line.by === "agent" && line.options && [h("h3", "If no one answers"), h("p", next(line))],
  ];
}

/** Utilities are large and close together, so a bar shows how far each falls short of the best. */
function options(line) {
  const ranked = Object.entries(line.options).sort((one, other) => other[1] - one[1]);
  const best = ranked[0]?.[1];
  const worst = ranked.at(-1)?.[1];
  return h("table.options",
    h("thead", h("tr", h("th", "Option"), h("th.number", "Utility"), h("th", "Short of the best"))),
    h("tbody", ranked.map(([action, utility]) => h("tr",
      h("th", { scope: "row" }, option(action)),
      h("td.number", utility.toFixed(2)),
      h("td", utility === best
        ? h("b", "best")
        : [h("span.gap", { class: toneOf(action), "--share": (best - utility) / (best - worst) }), (best - utility).toFixed(2)])))));
}

function constraints(line) {
  const others = day().lines.slice(0, line.n).findLast((each) => each.event === "preferences" && each.agent === line.agent);
  const held = [...new Set([...(line.constraints ?? []), ...(others?.constraints ?? [])])];
  const effect = (text) => (line.constraints?.includes(text) ? h("b", " changed this decision") : " did not change it");
  return held.length ? h("ul.plain", held.map((text) => h("li", h("code", text), effect(text)))) : h("p", "None.");
}

function next(line) {
  if (!line.next) return "Friday plans nothing more.";
  const { action, time } = line.next;
  return ["Friday will ", h("b", option(action)), ` at ${moment(time, line.t)}, ${span(Date.parse(time) - line.t)} later.`];
}
