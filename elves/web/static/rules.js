// The constraint editor. Nothing can be saved until its effect has been shown.

import { button, empty, field, h, select } from "./dom.js";
import { example } from "./policy.js";
import { act, latest, request } from "./server.js";
import { panel, redraw, say, store } from "./store.js";
import { capital, nameOf, plain } from "./words.js";

const ORDERS = [["=", "is"], ["!=", "is not"], ["<", "is below"], ["<=", "is at most"], [">", "is above"], [">=", "is at least"]];
const DECISIONS = { meeting: "Meetings", volunteering: "Volunteering", closing: "Closing an auction", lunch: "Lunch" };

const blank = (who) => ({ who, dropped: [], text: "", mode: "forbid", decision: "meeting", feature: "action", op: "=", value: "" });
let draft = blank();
let features;
const previewed = latest("preview");
const inForce = latest("preview");

function change(changes) {
  Object.assign(draft, changes);
  redraw();
}

export function rules() {
  const { who, constraints } = panel();
  if (draft.who !== who) draft = blank(who);
  if (features === undefined) loadFeatures();
  const wanted = [...constraints.filter((text) => !draft.dropped.includes(text)), draft.text.trim()].filter(Boolean);
  const isChanged = JSON.stringify(wanted) !== JSON.stringify(constraints);
  return [
    h("section.card.rules",
      h("h2", `Rules for ${nameOf(who)}’s Friday`),
      constraints.length ? h("ul.plain", { "aria-label": "Rules in force" }, constraints.map(rule)) : empty("None yet."),
      constraints.length > 0 && conflicts(inForce({ meeting: null, constraints }, who).answer),
      h("h3", "A new rule"),
      features && builder(),
      field("Built above, or typed", h("input.code", {
        type: "text",
        "aria-label": "New rule",
        placeholder: "forbid action = delay and delay_minutes > 15",
        spellcheck: "false",
        autocapitalize: "off",
        value: draft.text,
        oninput: (event) => change({ text: event.target.value }),
      }))),
    isChanged && preview(wanted),
  ];
}

async function loadFeatures() {
  features = null;
  try {
    const response = await request("features");
    features = await response.json();
  } catch (error) {
    say(error.message, true);
  }
  redraw();
}

function rule(text) {
  const isDropped = draft.dropped.includes(text);
  const toggle = () => change({ dropped: isDropped ? draft.dropped.filter((each) => each !== text) : [...draft.dropped, text] });
  const verb = isDropped ? "Keep" : "Remove";
  return h("li.bar", { key: text }, h(isDropped ? "del" : "span", h("code", text)), button(verb, toggle, { "aria-label": `${verb} ${text}` }));
}

function builder() {
  const offered = features[draft.decision];
  const { kind } = offered[draft.feature];
  const words = kind === "flag" ? ["yes", "no"] : offered[draft.feature].words;
  const value = draft.value || words[0] || "";
  const named = (names) => names.map((name) => [name, plain(name)]);
  const setMode = (mode) => change({ mode, text: draft.text.replace(/^\s*(forbid|require)\b/i, mode) });

  function add() {
    const isShared = Object.values(features).filter((each) => draft.feature in each).length > 1;
    let start = draft.mode;
    if (draft.text.trim()) start = `${draft.text.trim()} and`;
    else if (isShared) start += ` decision = ${draft.decision} and`;
    change({ text: `${start} ${draft.feature} ${draft.op} ${value}` });
  }

  return h("div.builder",
    select("Kind of rule", [["forbid", "Forbid"], ["require", "Require"]], draft.mode, setMode),
    select("Decision", Object.entries(DECISIONS), draft.decision, (decision) => change({ decision, feature: "action", op: "=", value: "" })),
    select("Feature", named(Object.keys(offered).filter((name) => name !== "decision")), draft.feature,
      (feature) => change({ feature, op: "=", value: "" })),
    select("Comparison", ["words", "flag"].includes(kind) ? ORDERS.slice(0, 2) : ORDERS, draft.op, (op) => change({ op })),
    words.length
      ? select("Value", named(words), value, (value) => change({ value }))
      : h("input", { type: kind === "time" ? "time" : "number", "aria-label": "Value", value, oninput: (event) => change({ value: event.target.value }) }),
    button("Add condition", add, { disabled: !value }));
}

function preview(constraints) {
  const [meeting, chooser] = example();
  const { answer, error, isFresh } = previewed({ meeting, constraints }, panel().who, panel().constraints);
  const discard = () => change(blank(draft.who));
  const save = async () => {
    const isSaved = await act({ constraints }, "Saved. Friday keeps to these rules from now on.");
    if (isSaved) discard();
  };
  return h("section.card.preview", { "aria-label": "Preview", "aria-busy": !isFresh },
    h("div.bar", h("h2", "What would change"), chooser),
    h("div", { "aria-live": "polite" },
      error && h("p.trouble", capital(error)),
      conflicts(answer)),
    answer && (answer.changes.length ? changes(answer.changes) : empty("Nothing, in the cases tried: each place, with no move and no answer.")),
    h("div.choices",
      button(answer?.conflicts.length ? "Save anyway" : "Save", save, { class: "primary", disabled: !isFresh || !answer || store.server.clock?.finished }),
      button("Discard", discard)));
}

const conflicts = (answer) => answer?.conflicts.map((text) => h("p.trouble", h("b", "Conflict: "), text));

function changes(cases) {
  return h("table.changes",
    h("thead", h("tr", h("th", "If no one answers"), h("th", "Now"), h("th", "With the change"))),
    h("tbody", cases.map((each) => h("tr", h("th", { scope: "row" }, each.case), h("td.hint", each.before), h("td", each.after)))));
}
