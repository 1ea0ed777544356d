// The panel of the person being viewed: their questions, their place, and what they can say about each thing on their agenda.

import { button, empty, h, select } from "./dom.js";
import { act } from "./server.js";
import { day, panel, redraw, store } from "./store.js";
import { MINUTE, moment, span } from "./time.js";
import { PLACES, capital, headline, nameOf, withNames } from "./words.js";

const MINUTES = [5, 10, 15, 20, 30, 45, 60].map((minutes) => [minutes, `${minutes} min`]);
const EARLY = 5 * MINUTE; // From this long before a real meeting, one can say that it is waiting for someone.
const MOST_ITEMS = 8;
const chosen = new Map(); // minutes, by kind of reply and subject

export function you() {
  const { who, questions, agenda } = panel();
  const time = Date.parse(store.server.clock?.now);
  const isOver = store.server.clock?.finished;
  const notices = day().person(who).notices.slice(-4).reverse();
  return h("aside.card.you", { "aria-label": "You" },
    h("div.bar", h("h2", nameOf(who)), !isOver && role()),
    store.position !== null && h("p.hint", `This panel stays in the present, ${moment(time)}.`),
    store.server.clock?.live && h("p.hint", panel().shadow
      ? "In shadow mode Friday tells you what it would have done, and changes nothing for others."
      : "Friday acts for you."),
    h("div.questions", { "aria-live": "polite" }, questions.map((each) => question(each, time))),
    isOver ? empty("The run is over.") : [
      h("h3", "Where you are"),
      locationButtons(),
      h("h3", "Coming up"),
      agenda.length ? agenda.slice(0, MOST_ITEMS).map((each) => item(each, time)) : empty("Nothing yet."),
    ],
    notices.length > 0 && [
      h("h3", "From your Friday"),
      h("ul.plain.notices", notices.map((line) =>
        h("li", { key: line.n }, h("time", moment(line.t, time)), " ", line.title && h("b", line.title, ": "), line.event === "notice" ? withNames(line.text) : line.text))),
    ],
    panel().feed && h("p.hint", h("a", { href: panel().feed }, "Your calendar feed"), ". Copy its link, and keep it private."),
    store.server.operator && h("p.hint", h("a", { href: panel().link, target: "_blank" }, `Open the page as ${who} sees it`)));
}

function role() {
  const { who, played, shadow } = panel();
  if (store.server.clock?.live) {
    return button(shadow ? "Switch Friday on" : "Back to shadow mode", () => act({ shadow: !shadow }), { class: shadow && "primary" });
  }
  return button(played ? "Hand back" : `Be ${who}`, () => act({ plays: !played }), {
    class: !played && "primary",
    title: played ? "Let the simulation play this person again" : "The simulation stops moving and answering for them",
  });
}

function locationButtons() {
  return h("div.choices", { role: "group", "aria-label": "Where you are" },
    ["room", "office", "department", "away", "out_of_town", "unknown"].map((place) =>
      button(PLACES[place], () => act({ goes: place }), { "aria-pressed": panel().location === place })));
}

function question(asked, time) {
  const left = Date.parse(asked.until ?? asked.closes) - time;
  const then = asked.until ? `then Friday acts at ${moment(asked.until, time)}` : `until ${moment(asked.closes, time)}`;
  const say = (says, more) => act({ says, about: asked.subject, ...more }, "Your answer has been passed on.", asked.id);
  return h("section.question", { key: asked.id, "aria-label": `Question about ${asked.title}` },
    h("p", h("b", asked.text)),
    h("p.left", { "aria-live": "off" }, left > 0 ? `${span(left)} left, ${then}` : "You can still answer."),
    ANSWERS[asked.decision](say, { ...panel().agenda.find((each) => each.subject === asked.subject), ...asked }));
}

function item(entry, time) {
  const say = (says, more) => act({ says, about: entry.subject, ...more }, "Friday has been told.");
  const decision = entry.kind === "auction" ? entry.bids && "volunteering" : entry.kind;
  const body = entry.won
    ? h("div.choices", button("Give up the role", () => say("withdraw")))
    : decision && ANSWERS[decision](say, { ...entry, has_begun: entry.closed, choices: Object.keys(entry.menu) });
  const isDue = store.server.clock?.live && entry.kind === "meeting" && time >= Date.parse(entry.start) - EARLY;
  const last = day().subjects.get(entry.subject)?.said.get(panel().who);
  return h("details.item", { key: entry.subject, open: isDue },
    h("summary", h("span", entry.title), h("time", moment(entry.start, time))),
    last && h("p.said", h("time", moment(last.t, time)), " ", headline(last)),
    h("div.plain",
      entry.join && h("div.choices", h("a.button", { href: entry.join, target: "_blank" }, "Join the call")),
      isDue && !entry.closed && waiting(entry),
      body || h("p.hint", "You lead this auction. It is under Auctions."),
      entry.kind === "meeting" && entry.can_undo && h("div.choices", button("Undo what was said for you", () => say("undo")))));
}

function waiting({ subject, teammates }) {
  const waitFor = (who) => act({ waits_for: who, about: subject }, `${nameOf(who)}’s Friday has been told.`);
  return h("div.choices", teammates.map((who) => button(`We are waiting for ${nameOf(who)}`, () => waitFor(who))));
}

function withMinutes(text, label, key, send) {
  const minutes = chosen.get(key) ?? 10;
  const choose = (value) => {
    chosen.set(key, Number(value));
    redraw();
  };
  return h("div.joined", button(text, () => send({ minutes })), select(label, MINUTES, minutes, choose));
}

/** In a real group, to be on time after naming a late time is to be there at the start without its delay. */
function attending(hasBegun, canUndo) {
  if (hasBegun) return "I’m coming";
  return canUndo && store.server.clock?.live ? "I’ll be on time after all" : "I’ll be on time";
}

const ANSWERS = {
  meeting: (say, { subject, has_begun, may_move, can_undo }) => h("div.choices",
    button(attending(has_begun, can_undo), () => say("attending")),
    withMinutes("I’ll be there in", "Minutes until you arrive", `arriving ${subject}`, (more) => say("arriving", more)),
    may_move && withMinutes("Delay it by", "Minutes of delay", `delay ${subject}`, (more) => say("delay", more)),
    button("I won’t attend", () => say("not_attending")),
    may_move && button("Cancel it", () => confirm("Cancel this meeting for everyone?") && say("cancel"), { class: "grave" })),
  volunteering: (say) => h("div.choices",
    button("I’m willing", () => say("bid", { willing: true })),
    button("Not this time", () => say("bid", { willing: false }))),
  closing: (say, { choices }) => h("div.choices",
    choices.map((choice) => button(`Give it to ${nameOf(choice)}`, () => say("assign", { choice }))),
    button("Close on the best bid", () => say("close"))),
  lunch: (say, { subject, choices }) => {
    const prices = day().subjects.get(subject)?.opening.menu ?? {};
    return h("div.choices",
      choices.map((choice) => button([capital(choice), " ", h("span.hint", prices[choice])], () => say("order", { choice }))),
      button("No lunch", () => say("skip")));
  },
};
