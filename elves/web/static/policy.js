// A policy as a map of time against place. The server solves it again as the weights are moved.

import { chances, utilities } from "./bars.js";
import { button, empty, field, h, select } from "./dom.js";
import { latest } from "./server.js";
import { panel, redraw } from "./store.js";
import { moment } from "./time.js";
import { sliders } from "./weights.js";
import { NOTATION, PLACES, capital, counted, nameOf, option, toneOf } from "./words.js";

const view = { meeting: "", weights: {}, asked: false, schedule: 0, place: "away", minute: 0 };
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
  return [meeting || null, select("Meeting", choices, meeting, (meeting) => change({ meeting, schedule: 0 }))];
}

export function policy() {
  const [meeting, chooser] = example();
  const { who, constraints } = panel();
  const { weights, asked, schedule } = view;
  const { answer, error, isFresh } = solved({ meeting, weights, asked, schedule }, who, constraints);
  const ask = (event) => change({ asked: event.target.checked });
  return h("section.card.policy", { "aria-busy": !isFresh },
    h("div.bar", h("h2", `What ${nameOf(who)}’s Friday would do`), chooser),
    error && h("p.trouble", error),
    answer && [
      h("div.bar",
        h("p.hint", `At each minute from the booked start, and each place. ${nameOf(who)} is ${answer.essential ? "needed" : "optional"}.`,
          answer.model && ` This is ${answer.model}.`),
        h("label.check", h("input", { type: "checkbox", checked: asked, onchange: ask }), "A question is already open"),
        select("State of the meeting", answer.schedules.map((each, number) => [number, scheduleText(each)]), answer.schedule,
          (number) => change({ schedule: Number(number) }))),
      map(answer),
      h("p.hint", `Under each place is Friday’s strategy if they neither move nor answer. ${NOTATION}`,
        " Once Friday would ask, the map goes on showing that while waiting is barely better."),
      cell(who, answer),
      h("div.bar", h("h3", "Try other weights"),
        button("Reset", () => change({ weights: {} }), { disabled: !Object.keys(weights).length })),
      sliders(answer.settings, weights, (weights) => change({ weights })),
      h("p.hint", "These only redraw the map. Friday goes on using the settings in its file."),
    ]);
}

function scheduleText({ delays, start, released }) {
  if (released) return "After saying not to wait";
  return delays ? `After ${counted(delays, "delay")}, to +${start} min` : "Before any delay";
}

/** The number of the stage that the chosen minute falls in. */
const stageIn = (minutes) => Math.max(minutes.slice(0, -1).findLastIndex((minute) => minute <= view.minute), 0);

function map({ minutes, rows }) {
  const length = minutes.at(-1) - minutes[0];
  const share = (minute) => (100 * (minute - minutes[0])) / length;
  const place = (from, to = from) => ({ "--left": `${share(from)}%`, "--width": `${share(to) - share(from)}%` });
  const step = length > 60 && innerWidth < 700 ? 30 : 10;
  const ticks = Array.from({ length: Math.ceil(length / step) }, (_, count) => minutes[0] + step * count);
  const used = new Set(rows.flatMap((row) => row.actions).filter(Boolean).map((action) => action.split(" ")[0]));
  const stage = stageIn(minutes);
  const choose = (where) => ({ currentTarget, clientX }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    change({ place: where, minute: minutes[0] + (length * (clientX - left)) / width });
  };
  const run = ({ action, from, to }) => {
    const label = `${option(action)}, from minute ${from} to ${to}`;
    const text = action === "wait" ? "" : action.replace("delay ", "+").replaceAll("_", " ");
    return h("span.cell", { class: toneOf(action), role: "img", title: label, "aria-label": label, ...place(from, to) }, h("span", text));
  };
  return [
    h("div.lanes.map",
      h("div.grid", { "aria-hidden": true }, ticks.map((minute) => h("span.tick", place(minute), tickLabel(minute)))),
      rows.map(({ place: where, actions, strategy }) => h("div.lane", { key: where, role: "group", "aria-label": PLACES[where] },
        h("span.name", PLACES[where], h("code", { title: strategy }, strategy)),
        h("div.track", { onclick: choose(where) },
          runs(actions, minutes).map(run),
          where === view.place && h("span.chosen", place(minutes[stage], minutes[stage + 1])))))),
    h("ul.legend", { "aria-label": "Key" },
      [...used].map((action) => h("li", h("span.cell", { class: toneOf(action) }), capital(option(action))))),
  ];
}

/** The utilities and the belief behind one cell, which is chosen on the map or by these controls. */
function cell(who, { minutes, rows, habit, learned, model }) {
  const stage = stageIn(minutes);
  const { options, arrival } = rows.find((row) => row.place === view.place);
  const oninput = (event) => change({ minute: minutes[event.target.value] });
  return h("section.inset", { "aria-label": "Chosen cell" },
    h("div.pair",
      field("Choose a cell on the map, or here", select("Place", rows.map(({ place }) => [place, PLACES[place]]), view.place, (place) => change({ place }))),
      field(["Minute ", h("b", tickLabel(minutes[stage]))],
        h("input", { type: "range", min: 0, max: minutes.length - 2, value: String(stage), "aria-label": "Minute", "aria-valuetext": minutes[stage], oninput }))),
    h("div.columns",
      h("div", h("h3", "What each option is worth"), Object.keys(options[stage]).length ? utilities(options[stage]) : empty("There is no choice left.")),
      h("div", h("h3", `When Friday expects ${nameOf(who)}, if still there`), chances("Belief about the arrival", arrival[stage]),
        h("p.hint", model ? "This model goes by the place alone, and learns nothing." : learning(learned, habit)))));
}

function learning(learned, habit) {
  const source = learned ? `Learned from ${counted(learned, "meeting")}${habit && `: ${habit}`}.` : "Friday has learned nothing of them yet.";
  return `${source} Silence after a question is not counted here.`;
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
