// The requests for approval that wait for a real person. Each leads to its own page, which shows all of it.

import { empty, h } from "./dom.js";
import { request } from "./server.js";
import { panel, redraw, store } from "./store.js";
import { moment } from "./time.js";
import { troubles } from "./troubles.js";
import { counted, nameOf } from "./words.js";

const POLL = 5000; // Milliseconds.
let last = { token: "", approvals: [] };
let isPolling = false;

async function poll() {
  const { token } = store;
  if (!document.hidden) {
    const news = await request("waiting").then((response) => response.json()).catch((error) => ({ error: error.message }));
    last = { token, approvals: [], is_only_gates: last.is_only_gates, ...news };
    redraw();
  }
  setTimeout(poll, POLL);
}

/** Whether the people file has gates, and no meetings or lunch for the rest of the page to show. */
export const isOnlyGates = () => last.token === store.token && last.is_only_gates;

/** The whole of a person's page for such a file. Shadow mode and places have no effect on approvals. */
export function gatesPage() {
  const list = approvals(Date.parse(store.server.clock?.now));
  return h("main.layout", troubles(),
    h("section.card", { "aria-label": "You" }, h("h2", nameOf(panel().who)), list || empty("No approval is waiting for you.")));
}

export function approvals(time) {
  if (!isPolling) poll();
  isPolling = true;
  if (last.token !== store.token) return null;
  if (last.error) return h("p.trouble", `Approvals cannot be listed just now. ${last.error}`);
  return last.approvals.length > 0 && [
    h("h3", `${counted(last.approvals.length, "approval")} waiting`),
    h("div.questions", last.approvals.map((each) => h("section.question", { key: each.key, "aria-label": `Approval ${each.key}` },
      h("p", h("b", each.heading)),
      h("p.left", `${each.key}, until ${moment(each.until, time)}`),
      h("div.choices", h("a.button", { href: each.link }, "Read and answer"))))),
  ];
}
