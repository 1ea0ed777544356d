// The panel of the person being viewed: their questions, their place, and what they can say about each thing on their agenda.

import { approvals } from "./approvals.js";
import { button, empty, h, select } from "./dom.js";
import { ifLate } from "./if_late.js";
import { act } from "./server.js";
import { day, panel, redraw, store } from "./store.js";
import { moment, span } from "./time.js";
import { isDue, waitingButtons } from "./waiting.js";
import { PLACES, counted, headline, inItsZone, nameOf, withNames } from "./words.js";

const USUAL_MINUTES = 10;
const MOST_ITEMS = 8;
const MOST_QUESTIONS = 20;
const chosen = new Map(); // minutes, by kind of reply and subject

export function you() {
  const { who, questions, agenda } = panel();
  const time = Date.parse(store.server.clock?.now);
  const isOver = store.server.clock?.finished;
  const notices = day().person(who).notices.slice(-4).reverse();
  return h("aside.card.you", { "aria-label": "You" },
    h("div.bar", h("h2", nameOf(who)), !isOver && role()),
    store.position !== null && h("p.hint", `This panel stays in the present, ${moment(time)}.`),
    store.server.clock?.live && approvals(time),
    store.server.clock?.live && h("p.hint", panel().shadow
      ? "In shadow mode Friday tells you what it would have done, and changes nothing for others."
      : "Friday acts for you."),
    day().hasJobs && !isOver && queueHeading(questions),
    h("div.questions", { "aria-live": "polite" }, questions.slice(0, MOST_QUESTIONS).map((each) => question(each, time))),
    questions.length > MOST_QUESTIONS && h("p.hint", `${questions.length - MOST_QUESTIONS} more come after these.`),
    store.server.clock?.live && panel().shadow && ifLate(time),
    isOver && empty("The run is over."),
    !isOver && !day().hasOnlyJobs && [
      h("h3", "Where you are"),
      locationButtons(),
      h("h3", "Coming up"),
      agenda.length ? agenda.slice(0, MOST_ITEMS).map((each) => item(each, time)) : empty("Nothing yet."),
    ],
    notices.length > 0 && [
      h("h3", "From your Friday"),
      h("ul.plain.notices", notices.map((line) =>
        h("li", { key: line.n }, h("time", moment(line.t, time)), " ", line.title && h("b", line.title, ": "), inItsZone(line, line.event === "notice" ? withNames(line.text) : line.text)))),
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

function queueHeading(questions) {
  const { who, played } = panel();
  return [
    h("h3", questions.length ? `${counted(questions.length, "question")} waiting` : "No questions waiting"),
    !played && h("p.hint", `The simulation answers for ${nameOf(who)}, until you do.`),
    played && !questions.length && h("p.hint", "The clock slows down when one comes."),
  ];
}

function timeLeft(asked, time) {
  const left = Date.parse(asked.until ?? asked.closes) - time;
  const then = asked.until ? `then Friday acts at ${moment(asked.until, time)}` : `until ${moment(asked.closes, time)}`;
  return left > 0 ? `${span(left)} left, ${then}` : "You can still answer.";
}

/** What a proxy plans is in its own lines of the log, which only a simulation's operator sees. */
function timeWaited({ subject, step, closes: asked }, time) {
  const plan = day().jobs.get(subject)?.steps.get(step)?.decisions.at(-1)?.next;
  const left = plan?.action === "decide" && store.position === null && Date.parse(plan.time) - time;
  return `Asked at ${moment(asked, time)}.${left > 0 ? ` In ${span(left)} it decides alone.` : ""}`;
}

function question(asked, time) {
  const say = (reply) => act({ ...reply, about: asked.subject }, "Your answer has been passed on.", asked.id);
  return h("section.question", { key: asked.id, "aria-label": `Question about ${asked.step ? `${asked.step} of ` : ""}${asked.title}` },
    h("p", h("b", asked.text)),
    h("p.left", { "aria-live": "off" }, asked.step ? timeWaited(asked, time) : timeLeft(asked, time)),
    answers(asked, say));
}

function item(entry, time) {
  const say = (reply) => act({ ...reply, about: entry.subject }, "Friday has been told.");
  const isLive = store.server.clock?.live;
  const last = day().subjects.get(entry.subject)?.said.get(panel().who);
  return h("details.item", { key: entry.subject, open: isDue(entry, time) && isLive },
    h("summary", h("span", entry.title), h("time", moment(entry.start, time))),
    last && h("p.said", h("time", moment(last.t, time)), " ", headline(last)),
    h("div.plain",
      entry.join && h("div.choices", h("a.button", { href: entry.join, target: "_blank" }, "Join the call")),
      !isLive && waitingButtons(entry, time, (name) => `${name}’s Friday has been told.`),
      entry.answers.length ? answers(entry, say) : h("p.hint", "You lead this auction. It is under Auctions.")));
}

/** The answers that the server lists for a question or an agenda item. Each decision declares its own. */
function answers({ subject, answers: offered }, say) {
  return h("div.choices", offered.map((answer) => (answer.minutes.length ? withMinutes(subject, answer, say) : plainAnswer(answer, say))));
}

function plainAnswer({ label, hint, reply, confirm: question }, say) {
  const send = () => (!question || confirm(question)) && say(reply);
  return button(hint ? [label, " ", h("span.hint", hint)] : label, send, { class: question && "grave" });
}

function withMinutes(subject, { label, reply, minutes: offered }, say) {
  const key = `${reply.says} ${subject}`;
  const minutes = [chosen.get(key), USUAL_MINUTES, offered[0]].find((each) => offered.includes(each));
  const choose = (value) => {
    chosen.set(key, Number(value));
    redraw();
  };
  return h("div.joined",
    button(label, () => say({ ...reply, minutes })),
    select(`Minutes: ${label}`, offered.map((each) => [each, `${each} min`]), minutes, choose));
}
