// What a newcomer is told: how to get in, what Friday is, and one thing to try.

import { enter } from "./address.js";
import { button, field, h } from "./dom.js";
import { tryOut } from "./experiment.js";
import { viewAs } from "./header.js";
import { act } from "./server.js";
import { day, isOperator, panel, redraw, store } from "./store.js";

const WHAT_FRIDAY_IS = "Each person has a Friday, an agent that works out when to ask them, wait, or decide alone.";
const WHAT_A_JOB_IS = "Each member of a job has a proxy, which works out whom to ask, how long to wait, and when to decide alone.";

function wayIn() {
  const onsubmit = (event) => {
    event.preventDefault();
    enter(event.target.elements.link.value);
  };
  return [
    h("p", "Friday printed the link in the terminal when it started. To see it again:"),
    h("ul.plain",
      h("li", "with Docker, ", h("code", "docker compose logs web")),
      h("li", "for a real group, ", h("code", "friday serve GROUP --links"))),
    h("form.joined", { onsubmit },
      field("Or paste it here", h("input", { type: "text", name: "link", required: true, pattern: ".*#.+", title: "A link has a # in it." })),
      h("button.primary", "Open")),
    h("p.hint", "A saved log needs no link, and stays in your browser."),
  ];
}

/** The whole page, until there is a log to show. */
export function welcome() {
  if (store.server.refusal) return null;
  switch (store.connection) {
    case "none":
      return [h("h2", "Open your link"), h("p", WHAT_FRIDAY_IS), wayIn()];
    case "refused":
      return [h("h2", "This link is not valid"), h("p", "It may be from an earlier run."), wayIn()];
    case "lost":
      return [h("h2", "Friday cannot be reached"), h("p", "This page keeps trying.")];
    default:
      return [h("h2", store.connection === "open" ? "Waiting for a run to begin" : "Connecting"), h("p", WHAT_FRIDAY_IS)];
  }
}

function somethingToTry() {
  if (!day().hasOnlyJobs) {
    return isOperator()
      ? ["Try it: what if waiting cost four times as much?", () => tryOut({ wait_cost: 4 })]
      : ["See what your Friday would do", () => redraw({ tab: "policy" })];
  }
  const who = panel()?.who ?? day().heading.people[0];
  if (!who || store.server.clock?.finished) return [];
  const play = () => {
    if (isOperator()) viewAs(who);
    act({ plays: true });
  };
  return [`Try it: answer for ${who}`, play];
}

/** Shown until it is taken up or dismissed, once in each browser. */
export function introduction() {
  if (localStorage.getItem("introduced") || store.file) return null;
  const then = (action) => () => {
    localStorage.setItem("introduced", "yes");
    action();
  };
  const [label, suggestion] = somethingToTry();
  return h("section.introduction", { "aria-label": "Introduction" },
    h("p", day().hasOnlyJobs ? WHAT_A_JOB_IS : WHAT_FRIDAY_IS),
    label && button(label, then(suggestion), { class: "primary" }),
    button("×", then(redraw), { "aria-label": "Dismiss the introduction" }));
}
