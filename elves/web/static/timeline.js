// A lane for each person: their meetings, their Friday's decisions, and who held control.

import { button, h, select } from "./dom.js";
import { isNarrow, marker, markerKey, markerSpan, moveFocus, scale } from "./lanes.js";
import { scrubber } from "./scrubber.js";
import { day, log, now, panel, redraw, store } from "./store.js";
import { HOUR, MINUTE, clock, date, hourOf, isoDate, noonOf } from "./time.js";
import { headline, nameOf } from "./words.js";

const MOST_LANES = 40;
const WEEK = 7 * 24 * HOUR;
const ZOOMS = [[1, "1 hour"], [3, "3 hours"], [24, "Day"]];

const view = { hours: isNarrow.matches ? 3 : 24, filter: "" };

const centreOn = (centre) => redraw({ centre: centre && Math.round(centre) });

/** The times at the left and right edges. A day is its working hours, and any others in which something happens. */
export function edges() {
  const centre = store.centre ?? now();
  if (view.hours < 24) {
    const third = (view.hours * HOUR) / 3;
    const from = hourOf(centre, 0) + (Math.floor((centre - hourOf(centre, 0)) / third) - 1) * third;
    return [from, from + 3 * third];
  }
  const midnight = hourOf(centre, 0);
  const next = hourOf(centre, 24);
  const meetings = [...day().subjects.values()].filter((each) => each.kind === "meeting").flatMap(extent);
  const times = [now(), ...meetings, ...day().apartFromJobs(midnight, next).filter(headline).map((line) => line.t)];
  const hours = times.filter((time) => midnight <= time && time < next).map((time) => (time - midnight) / HOUR);
  const [first, last] = hours.reduce(([low, high], hour) => [Math.min(low, hour), Math.max(high, hour)], [9, 16]);
  return [hourOf(centre, Math.max(Math.floor(first - 0.25), 0)), hourOf(centre, Math.floor(last) + 1)];
}

const extent = (meeting) => [meeting.booked, (meeting.began ?? meeting.start) + meeting.opening.minutes * MINUTE];

export function timeline([from, to]) {
  const place = scale(from, to);
  const decisions = day().apartFromJobs(from, to).filter((line) => line.event === "decision" && isWorthAMark(line));
  const everyone = day().heading.people;
  const people = everyone.filter((who) => nameOf(who).toLowerCase().includes(view.filter.toLowerCase()));
  if (people.length > MOST_LANES && panel()) closestFirst(people, panel().who);
  const byPerson = Map.groupBy(decisions, (line) => line.agent);
  const marked = people.slice(0, MOST_LANES).flatMap((who) => byPerson.get(who) ?? []);
  const tabStop = marked.find((line) => line.n === store.selected) ?? marked[0];
  const gap = markerSpan(from, to);
  const longest = Math.max(...people.slice(0, MOST_LANES).map((who) => nameOf(who).length));
  const frame = { from, to, place, tabStop, gap };
  return h("section.card.timeline", { "aria-label": "Timeline" },
    toolbar(from, to, everyone.length > MOST_LANES),
    h("div.lanes", { onkeydown: moveFocus, "--letters": longest },
      h("div.grid", { "aria-hidden": true },
        ticks(from, to).map((time) => h("span.tick", { key: time, ...place(time) }, clock(time))),
        from <= now() && now() < to && h("span.now", place(now()))),
      people.slice(0, MOST_LANES).map((who) => lane(who, byPerson.get(who) ?? [], frame))),
    people.length > MOST_LANES && h("p.hint", `${people.length - MOST_LANES} more people. Type a name to find one.`),
    legend());
}

/** A wait is marked only where it was a real choice: a question was open, or the start had come. */
const isWorthAMark = ({ action, state = {}, named, constraints, next }) =>
  action !== "wait" || named || constraints || (next && (state.asked !== "no" || state.minutes_to_start <= 0));

function closestFirst(people, me) {
  const colleagues = new Set(day().person(me).meetings.flatMap((each) => each.opening.attendees));
  const rank = (who) => {
    if (who === me) return 0;
    return colleagues.has(who) ? 1 : 2;
  };
  people.sort((one, other) => rank(one) - rank(other));
}

function toolbar(from, to, isCrowded) {
  const move = (way) => () => centreOn((from + to) / 2 + way * (view.hours < 24 ? view.hours * HOUR * (2 / 3) : 24 * HOUR));
  const zoom = (hours) => {
    const chosen = day().lines[store.selected]?.t;
    view.hours = Number(hours);
    centreOn(from <= chosen && chosen < to ? chosen : store.centre);
  };
  const find = (event) => {
    view.filter = event.target.value;
    redraw();
  };
  return h("div.bar",
    h("h2", date((from + to) / 2)),
    scrubber(),
    isCrowded && h("input", { type: "search", "aria-label": "Find a person", placeholder: "Find", value: view.filter, oninput: find }),
    log().at(-1).t - log()[0].t > WEEK && datePicker((from + to) / 2),
    h("div.joined",
      button("‹", move(-1), { "aria-label": "Earlier" }),
      button("Now", () => centreOn(null), { "aria-pressed": store.centre === null }),
      button("›", move(1), { "aria-label": "Later" })),
    select("Zoom", ZOOMS, view.hours, zoom));
}

function datePicker(time) {
  const first = log()[0];
  const last = log().at(-1);
  const onchange = ({ target }) => {
    if (target.value && target.validity.valid) centreOn(noonOf(target.value));
  };
  return h("input", { type: "date", "aria-label": "Date", min: isoDate(first.t), max: isoDate(last.t), value: isoDate(time), onchange });
}

function ticks(from, to) {
  const room = isNarrow.matches ? 4 : 12;
  const step = [10, 20, 30, 60, 120, 180, 360].find((minutes) => (to - from) / (minutes * MINUTE) <= room) * MINUTE;
  return Array.from({ length: Math.ceil((to - from) / step) }, (_, count) => from + count * step);
}

function lane(who, decisions, { from, to, place, tabStop, gap }) {
  const person = day().person(who);
  const meetings = person.meetings.filter((each) => extent(each)[1] > from && extent(each)[0] < to);
  const control = person.control.filter((span) => Math.min(span.to, now()) > from && span.from < to);
  const levels = stacked(decisions.map((line) => line.t), gap);
  const starts = meetings.map((each) => each.booked).sort((one, other) => one - other);
  const roomFor = (meeting) => place(meeting.booked, starts.find((start) => start > meeting.booked) ?? to);
  return h("div.lane", { key: who, role: "group", "aria-label": nameOf(who) },
    h("span.name", { title: nameOf(who), class: who === panel()?.who && "mine" }, nameOf(who)),
    h("div.track", { "--levels": Math.max(0, ...levels) },
      meetings.map((meeting) => block(meeting, who, place, roomFor(meeting))),
      control.map((span) => h("span.control", {
        key: span.line.n,
        class: `${span.holder} ${span.decision === "meeting" ? "" : "aside"}`,
        title: `${span.line.title}: ${span.holder === "person" ? `${nameOf(who)} has the question` : "Friday has control"}`,
        ...place(span.from, Math.min(span.to, now())),
      })),
      decisions.map((line, index) => marker(line, { ...place(line.t), "--level": levels[index] }, line === tabStop))));
}

/** Each marker stands at its true time. One that would cover another goes on the first level below that is free. */
function stacked(times, gap) {
  const lastOn = [];
  return times.map((time) => {
    const free = lastOn.findIndex((last) => time - last >= gap);
    const level = free < 0 ? lastOn.length : free;
    lastOn[level] = time;
    return level;
  });
}

/** The title stands above the bar, and may run on until the next meeting. The bar is hollow while the person is absent. */
function block(meeting, who, place, room) {
  const { title, subject } = meeting.opening;
  const start = meeting.began ?? meeting.start;
  const isCancelled = meeting.outcome?.status === "cancelled";
  const late = meeting.start > meeting.booked ? `, delayed from ${clock(meeting.booked)}` : "";
  const end = extent(meeting)[1];
  const joined = isCancelled ? start : Math.min(Math.max(meeting.absentUntil.get(who) ?? start, start), end);
  const absence = joined < end ? `absent until ${clock(joined)}` : "absent";
  const remark = isCancelled ? ", cancelled" : joined > start ? `; ${nameOf(who)} is ${absence}` : "";
  const about = { key: subject, title: `${title}, ${clock(meeting.start)}${late}${remark}` };
  return [
    late && h("span.slip", { ...about, key: `slip ${subject}`, ...place(meeting.booked, meeting.start) }),
    joined > start && h("span.absent", { ...about, key: `absent ${subject}`, ...place(start, joined) }),
    joined < end && h("span.meeting", { ...about, class: isCancelled && "cancelled", ...place(joined, end) }),
    h("span.title", { ...about, key: `title ${subject}`, class: isCancelled && "cancelled", ...room }, title),
  ];
}

function legend() {
  const signs = [["ask", "asks"], ["delay", "delays"], ["attending", "yes"], ["not_attending", "no"],
    ["start_without", "don’t wait"], ["cancel", "cancels"], ["bid", "bids"], ["close", "closes"], ["wait", "waits"]];
  return h("ul.legend", { "aria-label": "Key" },
    signs.map(([action, text]) => markerKey(action, text)),
    h("li", h("span.mark.yes.theirs", "✓"), "the person’s own word"),
    h("li", h("span.control.friday"), "Friday has control"),
    h("li", h("span.control.person"), "the person has control"),
    h("li", h("span.slip"), "delayed"),
    h("li", h("span.meeting"), "meeting"),
    h("li", h("span.absent"), "absent from it"));
}
