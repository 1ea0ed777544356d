// The Jobs tab: one job's story, how it stands, and its timeline.

import { empty, h, select } from "./dom.js";
import { jobTimeline } from "./job_timeline.js";
import { scrubber } from "./scrubber.js";
import { day, now, redraw, store } from "./store.js";
import { story } from "./story.js";
import { summary } from "./summary.js";
import { moment } from "./time.js";
import { againstDue, capital, counted } from "./words.js";

const BEFORE_ANY_DECISION = "When a step needs a decision, its member’s proxy asks someone, buys time or decides alone. "
  + "Choose a decision on the timeline to see why.";
const ON_AN_OWN_PAGE = "You see what was decided about each step, and how long each queue is. A proxy’s reasons are private to its member.";

export function jobs() {
  const job = shownJob();
  const time = job?.outcome?.t ?? now();
  const isAboutIt = (line) => !line.subject || line.subject === job?.opening.subject;
  const seesAll = store.file || store.server.operator;
  const forecast = job?.forecast(time);
  return [
    summary(),
    h("div.jobs",
      h("section.card.job", { "aria-label": "Job" },
        h("div.bar", h("h2", job?.opening.title ?? "No job yet"), day().jobs.size > 1 && chooser(), scrubber()),
        job ? [standing(job, forecast, time), jobTimeline(job, forecast, time)] : empty("A job appears here when it is posted.")),
      story(day().between(job?.opening.t ?? 0, time + 1).filter(isAboutIt), time + 1, seesAll ? BEFORE_ANY_DECISION : ON_AN_OWN_PAGE)),
  ];
}

/** The one that was chosen, or whose line is being explained. Or else the first under way, or the last that was. */
function shownJob() {
  const chosen = day().jobs.get(store.job ?? day().lines[store.selected ?? -1]?.subject);
  const all = [...day().jobs.values()];
  const begun = all.filter((job) => job.start <= now());
  return chosen ?? begun.find((job) => !job.outcome) ?? begun.at(-1) ?? all[0];
}

function chooser() {
  const named = [...day().jobs].map(([id, job]) => [id, `${job.opening.title}, ${moment(job.start)}`]);
  const chosen = day().jobs.has(store.job) ? store.job : "";
  return select("Which job", [["", "Follow the clock"], ...named], chosen, (id) => redraw({ job: id || null, selected: null }));
}

function standing(job, { end }, time) {
  const { outcome, due, dues, steps } = job;
  const fact = (name, value, tone) => h("li", name, " ", h("b", { class: tone }, value));
  const ending = (name) => fact(name, `${moment(end, time)}, ${againstDue(end, due)}`, end > due ? "worse" : "better");
  const done = [...job.taken].filter((step) => step.done).length;
  const isGivenUp = outcome && !outcome.finished;
  return [
    h("ul.chips", { "aria-label": "How the job stands" },
      isGivenUp ? fact("Given up", moment(time, job.start), "worse") : ending(outcome ? "Finished" : "Can end at"),
      fact("Due", `${moment(due, time)}${dues.length > 1 ? `, after ${counted(dues.length - 1, "extension")}` : ""}`),
      fact("Done", `${done.toLocaleString("en-GB")} of ${counted(steps.size, "step")}`),
      outcome && fact("Cost", costText(outcome))),
    isGivenUp && outcome.why && h("p.trouble", capital(outcome.why)),
  ];
}

function costText({ cost, costs }) {
  const rounded = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: 1 });
  const parts = Object.entries(costs).filter(([, value]) => value > 0).map(([cause, value]) => `${cause} ${rounded(value)}`);
  return parts.length ? `${rounded(cost)}: ${parts.join(", ")}` : "0";
}
