// The log, folded into what the views show: meetings, auctions, lunches and jobs, and for each person who held control when.

import { Job } from "./job.js";

const KINDS = new Map([["scheduled", "meeting"], ["opened", "auction"], ["lunch", "lunch"]]);
const NON_FINAL_ACTIONS = new Set(["wait", "ask", "delay", "request", "attending"]);
const NOTICE_EVENTS = new Set(["notice", "announcement", "trouble"]);

const isTheSameAs = (line) => (other) => other.text === line.text && other.subject === line.subject;

/** Gives each line its number `n`, and its time `t` in milliseconds. */
export function numbered(lines, first = 0) {
  return lines.map((line, n) => Object.assign(line, { n: first + n, t: Date.parse(line.time) }));
}

export class Day {
  constructor(lines) {
    this.lines = lines;
    this.count = 0;
    this.time = 0;
    this.heading = { people: [] };
    this.subjects = new Map();
    this.jobs = new Map();
    this.people = new Map();
  }

  upTo(count) {
    while (this.count < count) this.#add(this.lines[this.count++]);
    return this;
  }

  person(who) {
    if (!this.people.has(who)) this.people.set(who, { location: "unknown", meetings: [], control: [], notices: [], queue: [] });
    return this.people.get(who);
  }

  /** The lines so far that fall between two times. */
  between(from, to) {
    return this.lines.slice(this.#firstAt(from), this.#firstAt(to));
  }

  apartFromJobs(from, to) {
    return this.between(from, to).filter((line) => !this.jobs.has(line.subject));
  }

  get hasJobs() {
    return "agents" in this.heading;
  }

  /** A person's own log does not count the meetings to come, so there this holds until they hear of one. */
  get hasOnlyJobs() {
    const { meetings, auctions, lunches } = this.heading;
    return this.hasJobs && !(meetings || auctions || lunches || this.subjects.size);
  }

  #firstAt(time) {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.lines[middle].t < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #add(line) {
    this.time = line.t;
    if (line.event === "run" || line.event === "resumed") this.heading = { ...this.heading, ...line };
    line.zone = this.#zoneOf(line);
    if (KINDS.has(line.event)) this.#open(line);
    if (line.event === "job") this.jobs.set(line.subject, new Job(line));
    this.jobs.get(line.subject)?.follow(line);
    const subject = this.subjects.get(line.subject);
    if (subject) this.#followSubject(subject, line);
    if (line.agent) this.#followPerson(this.person(line.agent), subject, line);
  }

  /** The time zone of a line's sentences. With no `timezones`, a Friday's reasons and notices are in the heading's. */
  #zoneOf({ agent, event }) {
    const { timezone, timezones } = this.heading;
    return timezones?.[agent] ?? (event === "announcement" || event === "trouble" ? null : timezone);
  }

  #open(line) {
    const start = Date.parse(line.start);
    const byPerson = { bids: new Map(), said: new Map(), held: new Map(), absentUntil: new Map() };
    const subject = { kind: KINDS.get(line.event), opening: line, booked: start, start, ...byPerson };
    this.subjects.set(line.subject, subject);
    for (const who of line.attendees ?? []) this.person(who).meetings.push(subject);
  }

  #followSubject(subject, line) {
    if (line.event === "moved") subject.start = subject.booked = Date.parse(line.start);
    if (line.event === "ruling") subject.start = Date.parse(line.start);
    if (line.action === "delay") subject.start = Math.max(subject.start, Date.parse(line.start));
    if (line.action === "bid") subject.bids.set(line.agent, line);
    if (line.event === "decision" && !["wait", "ask"].includes(line.action)) subject.said.set(line.agent, line);
    if (line.event === "matched") subject.capable = line.capable;
    if (line.event === "vacated") subject.vacated = line;
    if (line.event === "began") subject.began = Date.parse(line.since ?? line.time);
    if (line.event === "outcome") {
      subject.outcome = line;
      if (line.kind === "meeting") subject.start = Date.parse(line.start);
      for (const [who, bid] of Object.entries(line.bids ?? {})) subject.bids.set(who, bid);
    }
    if (subject.kind === "meeting") followAbsences(subject, line);
    if (line.unbooked) for (const who of subject.opening.attendees) this.#unbook(this.person(who), subject);
    if (line.event === "began" || line.event === "outcome") release(subject, line.t, () => true);
  }

  /** A real meeting that has been moved or changed is booked afresh, so the old booking is no longer shown. */
  #unbook(person, subject) {
    person.meetings = person.meetings.filter((each) => each !== subject);
  }

  #followPerson(person, subject, line) {
    if (line.event === "location" && !line.presumed) person.location = line.location;
    if (line.event === "queue") person.queue.push(line);
    if (NOTICE_EVENTS.has(line.event) && !subject?.outcome?.unbooked) {
      const isRepeat = person.notices.slice(-3).some(isTheSameAs(line));
      if (!isRepeat) person.notices.push(line);
    }
    if (!subject) return;
    if (line.event === "arrival" || line.event === "withdrawn") release(subject, line.t, (span) => span.who === line.agent);
    if (line.event === "undelivered") hold(person, subject, line, "friday", line.decision ?? "meeting");
    if (line.event !== "decision") return;
    if (line.by === "user" || !NON_FINAL_ACTIONS.has(line.action)) {
      release(subject, line.t, (span) => span.who === line.agent && span.decision === line.decision);
    } else if (line.why && (line.action === "ask" || !subject.held.has(`${line.decision} ${line.agent}`))) {
      hold(person, subject, line, line.action === "ask" ? "person" : "friday", line.decision);
    }
  }
}

/** Until when each person is missing from a meeting, as far as this reader's lines tell. Infinity if they have not come. */
function followAbsences({ absentUntil, began }, line) {
  const markAbsent = (who) => absentUntil.set(who, Infinity);
  if (line.action === "not_attending" || line.event === "absence") markAbsent(line.agent);
  if (!began && (line.event === "arrival" || ["attending", "undo"].includes(line.action))) absentUntil.delete(line.agent);
  if (line.event === "began") line.without?.forEach(markAbsent);
  if (began && line.event === "arrival") absentUntil.set(line.agent, line.t);
  if (line.event !== "outcome" || !line.attended) return;
  for (const who of line.attendees) {
    if (!line.attended.includes(who)) markAbsent(who);
    else if (absentUntil.get(who) === Infinity) absentUntil.delete(who);
  }
}

function hold(person, subject, line, holder, decision) {
  release(subject, line.t, (span) => span.who === line.agent && span.decision === decision);
  const span = { who: line.agent, decision, holder, from: line.t, to: Infinity, line };
  subject.held.set(`${decision} ${line.agent}`, span);
  person.control.push(span);
}

function release(subject, time, applies) {
  for (const [key, span] of subject.held) {
    if (!applies(span)) continue;
    span.to = time;
    subject.held.delete(key);
  }
}
