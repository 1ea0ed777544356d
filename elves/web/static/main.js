// Puts the page together, and takes the token out of the link.

import { auctions } from "./auctions.js";
import { button, empty, h, keepingFocus, patch } from "./dom.js";
import { header } from "./header.js";
import { policy } from "./policy.js";
import { rules } from "./rules.js";
import { scrubber } from "./saved.js";
import { follow } from "./server.js";
import { day, drawWith, panel, redraw, store } from "./store.js";
import { story } from "./story.js";
import { useZone } from "./time.js";
import { edges, timeline } from "./timeline.js";
import { where } from "./where.js";
import { you } from "./you.js";

function theDay() {
  const hours = edges();
  return [timeline(hours), scrubber(), story(hours)];
}

const personal = (view) => () => panel() ? view() : h("section.card",
  empty(store.file ? "This needs a running Friday, and a saved log is open." : "Choose a person at the top of the page."));

const TABS = {
  day: ["Day", theDay],
  auctions: ["Auctions", auctions],
  policy: ["Policy", personal(policy)],
  rules: ["Rules", personal(rules)],
  where: ["Where", where],
};

function tabs() {
  const names = Object.keys(TABS);
  const onkeydown = (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    const next = event.currentTarget.children[(names.indexOf(store.tab) + way + names.length) % names.length];
    next.focus();
    next.click();
  };
  return h("div.tabs", { role: "tablist", onkeydown }, names.map((tab) =>
    button(TABS[tab][0], () => redraw({ tab }), { role: "tab", "aria-selected": tab === store.tab, tabindex: tab === store.tab ? 0 : -1 })));
}

const WELCOMES = {
  none: ["Open your link", "Friday printed a link for each person when it started. You can also open a saved log, which stays in your browser."],
  refused: ["This link is not valid", "It may be from an earlier run. Use the one that Friday printed last."],
  connecting: ["Connecting", ""],
  lost: ["Friday cannot be reached", "This page keeps trying."],
  open: ["Waiting for a run to begin", ""],
};

function content() {
  if (!day().count) return h("main.welcome", h("h2", WELCOMES[store.connection][0]), h("p", WELCOMES[store.connection][1]));
  return h("main.layout", { class: panel() && "personal" },
    panel() && you(),
    h("div.views", tabs(), h("div.panel", { key: store.tab, role: "tabpanel", "aria-label": TABS[store.tab][0] }, TABS[store.tab][1]())));
}

function message() {
  const { text, isTrouble } = store.message ?? {};
  const isCutOff = store.connection === "lost" && day().count > 0 && !store.file;
  return h("div.messages", { role: "alert" },
    isCutOff && !text && h("p.trouble", "Friday cannot be reached, so this may be out of date. The page keeps trying."),
    text && h("p", { class: isTrouble && "trouble" }, text, isTrouble && button("Dismiss", () => redraw({ message: null }))));
}

/** The token is kept for this tab alone, and out of the address bar and the history. */
function enter() {
  if (/^#[\w.-]+$/.test(location.hash)) sessionStorage.setItem("token", location.hash.slice(1));
  history.replaceState(null, "", "/");
  redraw({ token: sessionStorage.getItem("token") ?? "", as: "", lines: [], server: {} });
  follow(true);
}

addEventListener("hashchange", enter);
addEventListener("resize", () => redraw());
document.addEventListener("visibilitychange", () => follow());
enter();
drawWith(() => {
  useZone(day().heading.timezone);
  const waiting = panel()?.questions.length;
  document.title = waiting ? `(${waiting}) Friday` : "Friday";
  keepingFocus(() => patch(document.getElementById("page"), [header(), content(), message()]));
});
