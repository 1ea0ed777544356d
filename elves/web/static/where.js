// The location board, and what one's own line on it shows to each of the others.

import { field, h, select } from "./dom.js";
import { send } from "./server.js";
import { day, panel, redraw, store } from "./store.js";
import { PLACES, nameOf } from "./words.js";

const LEVELS = [["nothing", "Nothing"], ["in_or_out", "In or out"], ["place", "The place"]];
const TONES = { room: "ask", office: "yes", department: "yes", in: "yes", away: "delay", out_of_town: "no", out: "delay" };
const MOST_SHOWN = 40;
let filter = "";

const found = (names) => names.filter((who) => nameOf(who).toLowerCase().includes(filter.toLowerCase())).slice(0, MOST_SHOWN);

export function where() {
  const seesAll = store.file || store.server.operator;
  const { people } = day().heading;
  const find = (event) => {
    filter = event.target.value;
    redraw();
  };
  return [
    people.length > MOST_SHOWN && h("div.bar",
      h("p.hint", `${people.length} people, of whom up to ${MOST_SHOWN} are shown.`),
      h("input", { type: "search", "aria-label": "Find a person", placeholder: "Find", value: filter, oninput: find })),
    panel() && h("section.card", { "aria-label": "Location board" },
      h("h2", seesAll ? `As ${panel().who} sees it` : "Where everyone is"),
      store.position !== null && h("p.hint", "This board stays in the present."),
      board(found(Object.keys(store.server.board)).map((who) => [who, store.server.board[who]]))),
    panel() && sharing(panel()),
    seesAll && h("section.card", { "aria-label": "All-seeing board" },
      h("h2", "Where everyone is"),
      h("p.hint", "As the log has it, whatever they share."),
      board(found(people).map((who) => [who, day().person(who).location]))),
  ];
}

function board(places) {
  return h("ul.board", places.map(([who, place]) =>
    h("li", { key: who }, h("b", nameOf(who)), h("span", h("span.dot", { class: TONES[place] ?? "wait" }), PLACES[place] ?? place))));
}

function sharing({ who, sharing }) {
  const choose = (changes) => {
    panel().sharing = { ...sharing, ...changes };
    send("sharing", panel().sharing, "Saved.");
  };
  const except = (other, level) => {
    const rest = Object.entries(sharing.people).filter(([name]) => name !== other);
    choose({ people: Object.fromEntries(level ? [...rest, [other, level]] : rest) });
  };
  const others = found(Object.keys(store.server.board).filter((other) => other !== who));
  const levelOf = (other) => (Object.hasOwn(sharing.people, other) ? sharing.people[other] : "");
  return h("section.card.sharing",
    h("h2", `What others see of ${nameOf(who)}`),
    field("Everyone", select("Everyone sees", LEVELS, sharing.others, (others) => choose({ others }))),
    h("details", h("summary", "Except for"),
      h("div.weights", others.map((other) =>
        field(nameOf(other), select(`${nameOf(other)} sees`, [["", "As everyone"], ...LEVELS], levelOf(other), (level) => except(other, level)))))));
}
