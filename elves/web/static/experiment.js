// Runs this scenario, or a bundled one, with other settings, and sets it beside the last run on the same lives.

import { button, empty, field, h, select } from "./dom.js";
import { findings } from "./findings.js";
import { pause, request } from "./server.js";
import { day, redraw, say, store } from "./store.js";
import { sliders } from "./weights.js";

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
  const { scenario = shown, seed = heading.seed, seeds = 1, policy = "mdp", weights = {} } = store.setup;
  const offered = offeredFor(scenario);
  const moved = Object.entries(weights).filter(([name]) => name in offered.weights);
  return { scenario, seed, seeds, policy: policy in offered.policies ? policy : "mdp", weights: Object.fromEntries(moved) };
}

/** The policies and weights that make a difference in this scenario. */
function offeredFor(scenario) {
  const { choices } = laboratory;
  return choices.for_jobs.scenarios.includes(scenario) ? choices.for_jobs : choices;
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
      comparison ? findings(comparison) : [
        h("h2", "Results"),
        empty("Move a weight or choose another policy, and press Run. The same people then live the same days again, and you see "
          + "the totals beside the last run’s, and each decision that differs. With several seeds, you also see how much of the "
          + "difference could be luck. The run on the other tabs is not touched."),
      ]));
}

function form({ scenarios, most_seeds: mostSeeds }) {
  const { scenario, seed, seeds, policy, weights } = setup();
  const { policies, weights: usual } = offeredFor(scenario);
  const named = Object.entries(policies).map(([name, about]) => [name, `${name}: ${about}`]);
  const number = (key, value, limits) =>
    h("input", { type: "number", ...limits, value: String(value), oninput: (event) => change({ [key]: event.target.value }) });
  return [
    field("Scenario", select("Scenario", scenarios.map((name) => [name, name]), scenario, (scenario) => change({ scenario }))),
    h("div.pair",
      field("First seed", number("seed", seed, { min: 0 })),
      field(`Seeds (1 to ${mostSeeds})`, number("seeds", seeds, { min: 1, max: mostSeeds }))),
    field("Policy", select("Policy", named, policy, (policy) => change({ policy }))),
    sliders(usual, weights, (weights) => change({ weights })),
  ];
}

const runButtons = () => h("div.choices",
  button("Run", () => follow("experiment", setup()), { key: "go", class: "primary" }),
  button("Reset", () => change({ policy: "mdp", weights: {} })));

const cancelButton = (progress) => h("div.choices",
  button("Cancel", () => follow("experiment/cancel", {}), { key: "go" }),
  h("progress", { value: progress, "aria-label": "Progress of the run" }),
  h("span.hint.number", `${Math.floor(100 * progress)}%`));
