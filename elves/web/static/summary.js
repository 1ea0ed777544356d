// The totals of a run that is over, and its log to keep.

import { button, h } from "./dom.js";
import { download } from "./server.js";
import { day, log, store } from "./store.js";
import { counted } from "./words.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

export function summary() {
  const isOver = store.file || store.server.clock?.finished;
  if (!isOver || store.position !== null) return null;
  const outcomes = [...day().subjects.values()].map((each) => each.outcome).filter((each) => each && !each.unbooked);
  const count = (status) => outcomes.filter((each) => each.status === status).length;
  const delayed = outcomes.filter((each) => each.delays > 0).length;
  const assigned = count("assigned") - [...day().subjects.values()].filter((each) => each.vacated).length;
  const lacking = outcomes.filter((each) => each.failed_roles?.length).length;
  const jobs = [...day().jobs.values()].map((each) => each.outcome).filter(Boolean);
  const asks = log().filter((line) => line.action === "ask" && !line.step).length + sum(jobs.map((each) => each.asks));
  const totals = [
    !day().hasOnlyJobs && `${counted(count("held"), "meeting")} held, ${count("cancelled")} cancelled and ${delayed} delayed`,
    lacking > 0 && `${lacking} held with a role missing`,
    assigned > 0 && `${counted(assigned, "role")} assigned`,
    count("ordered") > 0 && `${counted(count("ordered"), "lunch", "lunches")} ordered`,
    day().hasJobs && jobTotals(jobs),
    `${counted(asks, "question")} asked`,
  ];
  return h("section.summary", { "aria-label": "Summary" },
    h("p", h("b", store.file ? "In this log: " : "The run is over: "), totals.filter(Boolean).join(" · ")),
    !store.file && button("Download the log", () => download("log", `${day().heading.scenario}.jsonl`)));
}

function jobTotals(outcomes) {
  const done = outcomes.filter((each) => each.finished);
  const late = done.filter((each) => Date.parse(each.finished) > Date.parse(each.due));
  const cost = sum(outcomes.map((each) => each.cost));
  const givenUp = outcomes.length > done.length ? `, ${outcomes.length - done.length} given up` : "";
  return `${counted(done.length, "job")} done (${late.length} late)${givenUp}, at a cost of ${Math.round(cost).toLocaleString("en-GB")}`;
}
