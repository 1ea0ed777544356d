// "We are waiting", and what came of it. In a real group it is the first thing on the page while a meeting is due.

import { button, h } from "./dom.js";
import { act } from "./server.js";
import { day, now, panel, store } from "./store.js";
import { MINUTE, moment } from "./time.js";
import { inItsZone, listed, nameOf } from "./words.js";

const EARLY = 5 * MINUTE; // From this long before a meeting, one can say that it is waiting for someone.
const NEWS_STAYS = 20 * MINUTE; // After the meeting's start.
const MOST_NEWS = 2;

/** A real meeting is booked afresh when its terms change. This part of its id stays the same. */
const occurrenceOf = (subject = "") => subject.split(".")[0];

export const isDue = (entry, time) => entry.kind === "meeting" && time >= Date.parse(entry.start) - EARLY;

/** `promise` gives what the page says after a press, from the teammate's name. */
export function waitingButtons(entry, time, promise) {
  const waitFor = (who) => act({ waits_for: who, about: entry.subject }, promise(nameOf(who)));
  return isDue(entry, time) && !entry.closed && entry.teammates.length > 0 && h("div.choices",
    h("span.hint", "We are waiting for"),
    entry.teammates.map((who) => button(nameOf(who), () => waitFor(who), { "aria-label": `We are waiting for ${nameOf(who)}` })));
}

export function meetingsNow() {
  if (!panel() || !store.server.clock?.live || store.position !== null) return null;
  const bookings = day().person(panel().who).meetings.filter(({ booked, start }) => booked - EARLY <= now() && now() <= start + NEWS_STAYS);
  const cards = bookings.sort((one, other) => other.start - one.start).map(meetingNow).filter(Boolean);
  return cards.length > 0 && h("section.card.meetings-now", { "aria-label": "Meetings now" }, cards);
}

function meetingNow({ opening: { subject, title }, booked, start }) {
  const occurrence = occurrenceOf(subject);
  const entry = panel().agenda.find((each) => each.subject === subject);
  const buttons = entry && waitingButtons(entry, now(), (name) => `Friday is asking ${name}, and will tell you what comes of it.`);
  const awaited = store.server.awaited?.[occurrence] ?? [];
  const isNews = (line) => line.event === "announcement" && occurrenceOf(line.subject) === occurrence && line.t >= booked - EARLY;
  const news = day().person(panel().who).notices.filter(isNews).slice(-MOST_NEWS).reverse();
  return (buttons || news.length > 0) && h("div.plain", { key: occurrence },
    h("p", h("b", title), " ", h("time.hint", moment(start, now()))),
    buttons,
    h("ul.plain.notices", { "aria-live": "polite" },
      awaited.length > 0 && h("li.pending", `Friday is trying to reach ${listed(awaited.map(nameOf))}.`),
      news.map((line) => h("li", { key: line.n }, h("time", moment(line.t, now())), " ", inItsZone(line, line.text)))));
}
