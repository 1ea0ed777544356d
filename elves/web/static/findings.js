// What an experiment found: its totals beside the last run's, a chart over the seeds, and the decisions that differ.

import { button, empty, h, select } from "./dom.js";
import { openLog } from "./saved.js";
import { download, request } from "./server.js";
import { spread } from "./spread.js";
import { redraw, say } from "./store.js";
import { WEIGHTS } from "./weights.js";
import { actionText, counted, toneOf } from "./words.js";

/** For each total: its name, whether more of it is better, and its decimal places. */
const TOTALS = {
  regret: ["Regret in each meeting", false, 1],
  utility: ["Utility", true, 0],
  waiting: ["Minutes that people sat waiting", false, 0],
  minutes_late: ["Minutes that jobs were late", false, 0],
  minutes_idle: ["Minutes that steps waited for a decision", false, 0],
  wrong_decisions: ["Wrong decisions", false, 1],
  asks: ["Questions about meetings", false, 1],
  delays: ["Delays", false, 1],
  cancelled: ["Meetings cancelled", false, 1],
  false_claims: ["False claims", false, 1],
};

const NAMES_FOR_JOBS = { regret: "Cost of each job", asks: "Questions", delays: "Extensions" };
const NAMES_FOR_BOTH = { regret: "Regret in each meeting or job", asks: "Questions", delays: "Delays and extensions" };

let charted = "regret";

const hasMeetings = (run) => "waiting" in run.figures;
const hasJobs = (run) => "minutes_late" in run.figures;

/** The key and the name of each total that this run has. */
function totalsOf(run) {
  const names = hasJobs(run) ? (hasMeetings(run) ? NAMES_FOR_BOTH : NAMES_FOR_JOBS) : {};
  return Object.keys(TOTALS).filter((key) => key in run.figures).map((key) => [key, names[key] ?? TOTALS[key][0]]);
}

export function findings(comparison) {
  const { after, differences } = comparison;
  const { scenario, seed, seeds } = after.setup;
  const isSeveral = seeds > 1;
  const watch = async () => {
    try {
      await openLog(new File([await (await request("experiment/log")).blob()], `${scenario}: ${describe(after.setup)}`));
    } catch (error) {
      say(error.message, true);
    }
  };
  return [
    h("div.bar",
      h("h2", `${scenario}, ${isSeveral ? `seeds ${seed} to ${seed + seeds - 1}` : `seed ${seed}`}`),
      button(isSeveral ? `Watch seed ${seed}` : "Watch this run", watch),
      button("Download CSV", () => download("experiment/rows", "experiment.csv"))),
    totals(comparison),
    h("p.hint", "Every run is scored by the scenario’s own weights. ",
      hasMeetings(after) && "Regret is the utility lost against a policy that knows every arrival. ",
      hasJobs(after) && "A job costs its lateness, idling, extensions, questions and wrong decisions. ",
      isSeveral ? "Each figure is a mean over the seeds, ± its 95% interval. The change is paired by seed, and is unclear if its interval includes 0."
        : "One seed is one draw of luck; run several for intervals and a chart."),
    isSeveral && chart(comparison),
    differences ? decisions(differences, after.setup) : empty("Change something and run it again, to see what differs."),
  ];
}

function describe({ policy, weights }) {
  const changed = Object.entries(weights).map(([name, value]) => `${WEIGHTS.get(name)[0].toLowerCase()} ${value}`);
  return [policy, ...(changed.length ? changed : ["usual weights"])].join(", ");
}

/** A figure is a total's value for each seed, their mean, and half the width of its interval (null for one seed).
 *  Returns the parts in which it is written, which a phone puts on a line each. */
function written(key, { mean, margin }, signDisplay = "negative") {
  const places = TOTALS[key][2];
  const digits = { minimumFractionDigits: margin ? places : 0, maximumFractionDigits: places };
  const text = mean.toLocaleString("en-GB", { ...digits, signDisplay }).replace("-", "−");
  return margin ? [text, `± ${margin.toLocaleString("en-GB", digits)}`] : [text];
}

function verdictOn(key, { values, mean, margin }) {
  const [, isGood, places] = TOTALS[key];
  if (values.every((value) => Math.abs(value) < 0.5 / 10 ** places)) return "same";
  if (Math.abs(mean) <= (margin ?? 0)) return "unclear";
  return mean > 0 === isGood ? "better" : "worse";
}

function totals({ before, after, changes }) {
  const heading = (name, run) => h("th.number", name, h("div.hint", describe(run.setup)));
  const cell = (parts, verdict) => h("td.number", { class: verdict }, parts.map((part) => [h("span", part), " "]));
  const change = (key) => {
    const verdict = verdictOn(key, changes[key]);
    return cell(verdict === "same" ? [verdict] : [...written(key, changes[key], "exceptZero"), verdict], verdict);
  };
  const row = ([key, name]) => h("tr",
    h("th", { scope: "row" }, name),
    before && cell(written(key, before.figures[key])),
    cell(written(key, after.figures[key])),
    before && change(key));
  return h("table.totals", { "aria-label": "Totals" },
    h("thead", h("tr", h("th", "Total"), before && heading("Last run", before), heading("This run", after), before && h("th.number", "Change"))),
    h("tbody", totalsOf(after).map(row)));
}

function chart({ before, after, changes }) {
  if (!(charted in after.figures)) charted = "regret";
  const lane = (name, tone, figure, signDisplay) => ({ name, tone, ...figure, text: written(charted, figure, signDisplay).join(" ") });
  const choose = (key) => {
    charted = key;
    redraw();
  };
  const { seed } = after.setup;
  const runs = [before && lane("Last run", "last", before.figures[charted]), lane("This run", "this", after.figures[charted])];
  return [
    h("div.bar", h("h3", "Seed by seed"), select("Total to chart", totalsOf(after), charted, choose)),
    spread(runs.filter(Boolean), seed),
    before && spread([lane("Change", verdictOn(charted, changes[charted]), changes[charted], "exceptZero")], seed, { withZero: true }),
    h("p.hint", "Each dot is a seed. Beneath them is the mean, with its 95% interval."),
  ];
}

function decisions({ compared, count, first }, { seed, seeds }) {
  const step = (line) => h("li",
    h("span.dot", { class: toneOf(line.action, line.willing) }),
    h("time", line.time.slice(11, 16)), " ", h("b", actionText(line)), h("div.hint", line.why));
  const course = (lines) => h("td", lines.length ? h("ol.plain", lines.map(step)) : h("span.hint", "Nothing"));
  const row = ({ before, after }) => {
    const { title, agent, time } = before[0] ?? after[0];
    return h("tr", h("th", { scope: "row" }, h("b", agent), h("div", title), h("div.hint", time.slice(0, 10))), course(before), course(after));
  };
  return [
    h("h3", `Decisions differ in ${count.toLocaleString("en-GB")} of ${counted(compared, "case")}`, seeds > 1 && ` with seed\u00a0${seed}`,
      count > first.length && `; these are the first ${first.length}`),
    count > 0 && h("table.changes", { "aria-label": "Decisions that differ" },
      h("thead", h("tr", h("th", "Who, and about what"), h("th", "Last run"), h("th", "This run"))),
      h("tbody", first.map(row))),
  ];
}
