// Runs this scenario, or a bundled one, with other settings, and sets it beside the last run on the same lives.

import { button, empty, field, h, select } from "./dom.js";
import { openLog } from "./saved.js";
import { pause, request } from "./server.js";
import { day, redraw, say, store } from "./store.js";
import { WEIGHTS, sliders } from "./weights.js";
import { actionText, counted, toneOf } from "./words.js";

/** For each total: its name, and whether more of it is better. */
const TOTALS = {
  utility: ["Utility", true],
  waiting: ["Minutes that people sat waiting", false],
  asks: ["Questions about meetings", false],
  delays: ["Delays", false],
  cancelled: ["Meetings cancelled", false],
  false_claims: ["False claims", false],
};

let laboratory = null; // choices, comparison and failure, and progress while a run is under way

async function follow(route, body) {
  try {
    let state = await (await request(route, body)).json();
    while ("progress" in state) {
      laboratory = { ...laboratory, ...state };
      redraw();
      await pause(300);
      state = await (await request("experiment")).json();
    }
    laboratory = state;
  } catch (error) {
    laboratory = { ...laboratory, progress: undefined };
    say(error.message, true);
  }
  redraw();
}

/** What has been chosen, and otherwise the lives that the page is showing. */
function setup() {
  const { heading } = day();
  const { scenarios } = laboratory.choices;
  const shown = scenarios.includes(heading.scenario) ? heading.scenario : scenarios[0];
  const { scenario = shown, seed = heading.seed, policy = "mdp", weights = {} } = store.setup;
  return { scenario, seed, policy, weights };
}

const change = (changes) => redraw({ setup: { ...setup(), ...changes } });

export async function tryOut(weights) {
  laboratory ??= {};
  redraw({ tab: "experiment" });
  await follow("experiment");
  if (!laboratory.choices) return;
  change({ weights });
  follow("experiment", setup());
}

export function experiment() {
  if (!laboratory) {
    laboratory = {};
    follow("experiment");
  }
  const { choices, comparison, failure, progress } = laboratory;
  return h("div.experiment",
    h("section.card", { "aria-label": "Settings", "aria-busy": !choices },
      h("h2", "Run it another way"),
      choices && form(choices),
      progress === undefined ? choices && runButtons() : cancelButton(progress),
      failure && h("p.trouble", failure)),
    h("section.card", { "aria-label": "Results", "aria-busy": progress !== undefined },
      comparison ? results(comparison) : [
        h("h2", "Results"),
        empty("Move a weight or choose another policy, and press Run. The same people then live the same days again, and you see "
          + "the totals beside the last run’s, and each decision that differs. The run on the other tabs is not touched."),
      ]));
}

function form({ scenarios, policies, weights: usual }) {
  const { scenario, seed, policy, weights } = setup();
  const named = Object.entries(policies).map(([name, about]) => [name, `${name}: ${about}`]);
  return [
    h("div.pair",
      field("Scenario", select("Scenario", scenarios.map((name) => [name, name]), scenario, (scenario) => change({ scenario }))),
      field("Seed", h("input", { type: "number", min: 0, value: String(seed), oninput: (event) => change({ seed: event.target.value }) }))),
    field("Policy", select("Policy", named, policy, (policy) => change({ policy }))),
    sliders(usual, weights, (weights) => change({ weights })),
  ];
}

const runButtons = () => h("div.choices",
  button("Run", () => follow("experiment", setup()), { key: "go", class: "primary" }),
  button("Reset", () => change({ policy: "mdp", weights: {} })));

const cancelButton = (progress) => h("div.choices",
  button("Cancel", () => follow("experiment/cancel", {}), { key: "go" }),
  h("progress", { value: progress, "aria-label": "Progress of the run" }));

function describe({ policy, weights }) {
  const changed = Object.entries(weights).map(([name, value]) => `${WEIGHTS.get(name)[0].toLowerCase()} ${value}`);
  return [policy, ...(changed.length ? changed : ["usual weights"])].join(", ");
}

function results({ before, after, differences }) {
  const { scenario, seed } = after.setup;
  const watch = async () => {
    try {
      await openLog(new File([await (await request("experiment/log")).blob()], `${scenario}: ${describe(after.setup)}`));
    } catch (error) {
      say(error.message, true);
    }
  };
  return [
    h("div.bar", h("h2", `${scenario}, seed ${seed}`), button("Watch this run", watch)),
    totals(before, after),
    h("p.hint", "Every run is scored by the scenario’s own weights. One run is one draw of luck; ", h("code", "friday compare"), " takes many."),
    differences ? decisions(differences) : empty("Change something and run it again, to see what differs."),
  ];
}

function totals(before, after) {
  const number = (value, signDisplay) => Math.round(value).toLocaleString("en-GB", { signDisplay });
  const heading = (name, run) => h("th.number", name, h("div.hint", describe(run.setup)));
  const row = ([key, [name, isGood]]) => {
    const more = before && Math.round(after.totals[key]) - Math.round(before.totals[key]);
    const verdict = more ? (more > 0 === isGood ? "better" : "worse") : "";
    return h("tr",
      h("th", { scope: "row" }, name),
      before && h("td.number", number(before.totals[key])),
      h("td.number", number(after.totals[key])),
      before && h("td.number", { class: verdict }, more ? `${number(more, "always")}, ${verdict}` : "same"));
  };
  return h("table.totals",
    h("thead", h("tr", h("th", "Total"), before && heading("Last run", before), heading("This run", after), before && h("th.number", "Change"))),
    h("tbody", Object.entries(TOTALS).map(row)));
}

function decisions({ compared, count, first }) {
  const step = (line) => h("li",
    h("span.dot", { class: toneOf(line.action, line.willing) }),
    h("time", line.time.slice(11, 16)), " ", h("b", actionText(line)), h("div.hint", line.why));
  const course = (lines) => h("td", lines.length ? h("ol.plain", lines.map(step)) : h("span.hint", "Nothing"));
  const row = ({ before, after }) => {
    const { title, agent, time } = before[0] ?? after[0];
    return h("tr", h("th", { scope: "row" }, h("b", agent), h("div", title), h("div.hint", time.slice(0, 10))), course(before), course(after));
  };
  return [
    h("h3", `Decisions differ in ${count.toLocaleString("en-GB")} of ${counted(compared, "case")}`, count > first.length && `; these are the first ${first.length}`),
    count > 0 && h("table.changes", { "aria-label": "Decisions that differ" },
      h("thead", h("tr", h("th", "Who, and about what"), h("th", "Last run"), h("th", "This run"))),
      h("tbody", first.map(row))),
  ];
}
