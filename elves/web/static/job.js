// One job, folded from its lines of the log: how far each step has got, and from that, when the rest will happen.

import { MINUTE } from "./time.js";

const TIE = 1000; // Steps that end within this many milliseconds of each other hold up the next one alike.

export class Job {
  constructor(opening) {
    this.opening = opening;
    this.start = Date.parse(opening.start);
    this.dues = [Date.parse(opening.due)]; // The first, and then one for each extension.
    this.steps = inPlannedOrder(opening.steps);
    this.taken = new Set(); // The steps that have been taken up, in that order.
    this.advisers = [...new Set(opening.steps.flatMap((step) => step.ask))];
    this.outcome = null;
  }

  get due() {
    return this.dues.at(-1);
  }

  follow(line) {
    const step = this.steps.get(line.step);
    if (line.event === "extended") this.dues.push(Date.parse(line.due));
    if (line.event === "outcome") this.outcome = line;
    if (line.event === "decision") step?.decisions.push(line);
    if (line.event !== "step" || !step) return;
    const at = Date.parse(line.at);
    this.taken.add(step);
    step.opened ??= at;
    if (line.status !== "opened") step.begun ??= at;
    if (line.status === "done") step.done = at;
    if (line.right === false) step.isWrong = true;
  }

  /** When each step opens, begins and ends, if the open decisions are made now and the later ones take no time.
   *  `heldBy` has the steps for which it waits last: those that it comes after, or its member's step before. */
  forecast(now) {
    const times = new Map();
    const before = new Map();
    const lastOf = new Map();
    for (const step of new Set([...this.taken, ...this.steps.values()])) {
      const earlier = [...step.after.map((id) => this.steps.get(id)), lastOf.get(step.by)].filter(Boolean);
      const opens = step.opened ?? Math.max(now, this.start, ...earlier.map((each) => times.get(each)?.ends ?? 0));
      const begins = step.begun ?? Math.max(opens, now);
      const ends = step.done ?? Math.max(begins + step.minutes * MINUTE, now);
      times.set(step, { opens, begins, ends });
      before.set(step, earlier);
      lastOf.set(step.by, step);
    }
    const lastToEnd = (steps) => {
      const latest = Math.max(...steps.map((step) => times.get(step).ends));
      return steps.filter((step) => times.get(step).ends > latest - TIE);
    };
    const last = lastToEnd([...times.keys()]);
    const critical = new Set(last);
    for (const step of critical) {
      times.get(step).heldBy = lastToEnd(before.get(step));
      times.get(step).heldBy.forEach((each) => critical.add(each));
    }
    return { times, critical, end: times.get(last[0]).ends };
  }
}

/** By id. A step that takes no time begins together with the next, which is then kept after it. */
function inPlannedOrder(planned) {
  const byId = new Map(planned.map((step) => [step.id, step]));
  const steps = new Map();
  const add = (step) => {
    if (steps.has(step.id)) return;
    step.after.forEach((id) => add(byId.get(id)));
    steps.set(step.id, { ...step, decisions: [] });
  };
  planned.toSorted((one, other) => one.begins - other.begins).forEach(add);
  return steps;
}
