// Puts the page together.

import { enter, keepAddress } from "./address.js";
import { gatesPage, isOnlyGates } from "./approvals.js";
import { auctions } from "./auctions.js";
import { button, h, keepingFocus, patch } from "./dom.js";
import { experiment } from "./experiment.js";
import { header, viewAs } from "./header.js";
import { jobs } from "./jobs.js";
import { policy } from "./policy.js";
import { rules } from "./rules.js";
import { follow } from "./server.js";
import { day, drawWith, isOperator, log, panel, redraw, store, zone } from "./store.js";
import { newestDecision, story } from "./story.js";
import { summary } from "./summary.js";
import { useZone } from "./time.js";
import { edges, timeline } from "./timeline.js";
import { troubles } from "./troubles.js";
import { meetingsNow } from "./waiting.js";
import { introduction, welcome } from "./welcome.js";
import { where } from "./where.js";
import { you } from "./you.js";

const BEFORE_ANY_DECISION = "From half an hour before a meeting, each Friday watches where its person is. As soon as one asks, delays or "
  + "decides, its reasons appear here, with what each of its options was worth.";

function theDay() {
  const hours = edges();
  return [summary(), story(day().apartFromJobs(0, hours[1]), hours[1], BEFORE_ANY_DECISION), timeline(hours)];
}

/** A view of one person. For the operator, who is nobody, it opens on whoever's Friday was last at work. */
const personal = (view) => () => {
  if (panel()) return view();
  if (isOperator() && !store.as) viewAs(newestDecision(day().apartFromJobs(0, Infinity))?.agent ?? day().heading.people[0]);
  return h("section.card", { "aria-busy": true }, h("p.hint", "Loading…"));
};

const hasDays = () => !day().hasOnlyJobs;
const canPlanMeetings = () => hasDays() && !store.file;
const hasAuctions = () => day().heading.auctions > 0 || log().some((line) => line.event === "opened");

/** For each tab: its name, its view, and whether there is anything to show in it. */
const TABS = {
  day: ["Day", theDay, hasDays],
  jobs: ["Jobs", jobs, () => day().hasJobs],
  experiment: ["Experiment", experiment, isOperator],
  auctions: ["Auctions", auctions, hasAuctions],
  policy: ["Policy", personal(policy), canPlanMeetings],
  rules: ["Rules", personal(rules), canPlanMeetings],
  where: ["Where", where, hasDays],
};

function views() {
  const names = Object.keys(TABS).filter((tab) => TABS[tab][2]());
  const shown = names.includes(store.tab) ? store.tab : names[0];
  const onkeydown = (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    const next = event.currentTarget.children[(names.indexOf(shown) + way + names.length) % names.length];
    next.focus();
    next.click();
  };
  const [name, view] = TABS[shown];
  return h("div.views",
    h("div.tabs", { role: "tablist", onkeydown }, names.map((tab) =>
      button(TABS[tab][0], () => redraw({ tab }), { key: tab, role: "tab", "aria-selected": tab === shown, tabindex: tab === shown ? 0 : -1 }))),
    h("div.panel", { key: shown, role: "tabpanel", "aria-label": name }, view()));
}

function content() {
  if (!day().count) return h("main.welcome", troubles(), welcome());
  if (panel() && isOnlyGates()) return gatesPage();
  return h("main.layout", { class: panel() && "personal" },
    h("div.notes", troubles(), meetingsNow(), introduction()),
    panel() && you(),
    views());
}

function message() {
  const { text, isTrouble } = store.message ?? {};
  return h("div.messages", { role: "alert" },
    text && h("p", { class: isTrouble && "trouble" }, text, isTrouble && button("Dismiss", () => redraw({ message: null }))));
}

addEventListener("hashchange", () => enter());
addEventListener("resize", () => redraw());
document.addEventListener("visibilitychange", () => follow());
enter();
drawWith(() => {
  useZone(zone());
  const waiting = panel()?.questions.length;
  document.title = waiting ? `(${waiting}) Friday` : "Friday";
  keepingFocus(() => patch(document.getElementById("page"), [header(), content(), message()]));
  keepAddress();
});
