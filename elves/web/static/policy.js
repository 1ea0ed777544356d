// A policy as a map of time against place. The server solves it again as the weights are moved.

import { button, field, h, select } from "./dom.js";
import { latest } from "./server.js";
import { panel, redraw } from "./store.js";
import { moment } from "./time.js";
import { PLACES, capital, option, toneOf } from "./words.js";

const WEIGHTS = [
  ["wait_cost", "Cost of others’ waiting", 0.1, 10],
  ["repair_cost", "Cost of a delay", 0.2, 20],
  ["ask_cost", "Cost of asking", 0.1, 10],
  ["success_value", "Worth of the meeting", 0.1, 10],
  ["desk_answer_minutes", "Minutes to answer at the desk", 0.5, 50],
  ["phone_answer_minutes", "Minutes to answer the phone", 2, 600],
];
const NOTCHES = 40;

const view = { meeting: "", weights: {}, asked: false };
const solved = latest("policy");

function change(changes) {
  Object.assign(view, changes);
  redraw();
}

/** Which of the person's meetings to try things on, and the control that chooses it. */
export function example() {
  const meetings = panel().agenda.filter((each) => each.kind === "meeting");
  const meeting = meetings.some((each) => each.subject === view.meeting) ? view.meeting : "";
  const choices = [["", "A meeting of four"], ...meetings.map((each) => [each.subject, `${each.title}, ${moment(each.start)}`])];
  return [meeting || null, select("Meeting", choices, meeting, (meeting) => change({ meeting }))];
}

export function policy() {
  const [meeting, chooser] = example();
  const { who, constraints } = panel();
  const { answer, error, isFresh } = solved({ meeting, weights: view.weights, asked: view.asked }, who, constraints);
  const ask = (event) => change({ asked: event.target.checked });
  return h("section.card.policy", { "aria-busy": !isFresh },
    h("div.bar", h("h2", `What ${who}’s Friday would do`), chooser),
    error && h("p.trouble", error),
    answer && [
      h("p.hint",
        `At each minute and place, before any delay. ${who} is ${answer.essential ? "needed" : "optional"}.`,
        answer.learned > 0 && ` It has learned from ${answer.learned} meetings.`),
      map(answer),
      h("p.hint", "Under each place is Friday’s strategy if they neither move nor answer. H(5) asks them and waits five minutes, D delays the meeting, and A decides alone."),
      h("label.check", h("input", { type: "checkbox", checked: view.asked, onchange: ask }), "A question is already open"),
      h("div.bar", h("h3", "Try other weights"),
        button("Reset", () => change({ weights: {} }), { disabled: !Object.keys(view.weights).length })),
      h("div.weights", WEIGHTS.map((weight) => slider(weight, view.weights[weight[0]] ?? answer.settings[weight[0]]))),
      h("p.hint", "These only redraw the map. Friday goes on using the settings in its file."),
    ]);
}

function map({ minutes, rows }) {
  const share = (minute) => (100 * (minute - minutes[0])) / (minutes.at(-1) - minutes[0]);
  const place = (from, to = from) => ({ "--left": `${share(from)}%`, "--width": `${share(to) - share(from)}%` });
  const tens = Array.from({ length: Math.ceil((minutes.at(-1) - minutes[0]) / 10) }, (_, count) => minutes[0] + 10 * count);
  const used = new Set(rows.flatMap((row) => row.actions).filter(Boolean).map((action) => action.split(" ")[0]));
  return [
    h("div.lanes.map",
      h("div.grid", { "aria-hidden": true },
        tens.map((minute) => h("span.tick", place(minute), tickLabel(minute)))),
      rows.map(({ place: where, actions, strategy }) => h("div.lane", { key: where, role: "group", "aria-label": PLACES[where] },
        h("span.name", PLACES[where], h("code", { title: strategy }, strategy)),
        h("div.track", runs(actions, minutes).map(({ action, from, to }) => {
          const label = `${option(action)}, from minute ${from} to ${to}`;
          const text = action === "wait" ? "" : action.replace("delay ", "+").replaceAll("_", " ");
          return h("span.cell", { class: toneOf(action), role: "img", title: label, "aria-label": label, ...place(from, to) }, h("span", text));
        }))))),
    h("ul.legend", { "aria-label": "Key" },
      [...used].map((action) => h("li", h("span.cell", { class: toneOf(action) }), capital(option(action))))),
  ];
}

function tickLabel(minute) {
  if (minute === 0) return "start";
  return minute > 0 ? `+${minute}` : `−${-minute}`;
}

/** Joins neighbouring minutes that have the same action. */
function runs(actions, minutes) {
  const found = [];
  for (const [index, action] of actions.entries()) {
    if (found.at(-1)?.action !== action) found.push({ action, from: minutes[index] });
    found.at(-1).to = minutes[index + 1];
  }
  return found.filter((run) => run.action);
}

/** Each notch multiplies the weight by the same factor. */
function slider([name, text, least, most], value) {
  const factor = (most / least) ** (1 / NOTCHES);
  const move = (event) => change({ weights: { ...view.weights, [name]: Number((least * factor ** event.target.value).toPrecision(2)) } });
  const notch = Math.round(Math.log(Math.min(Math.max(value, least), most) / least) / Math.log(factor));
  return field([text, " ", h("b", value)],
    h("input", { type: "range", min: 0, max: NOTCHES, value: String(notch), "aria-label": text, "aria-valuetext": value, oninput: move }));
}
