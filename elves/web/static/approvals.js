// The requests for approval that wait for a real person. Each leads to its own page, which shows all of it.

import { h } from "./dom.js";
import { request } from "./server.js";
import { redraw, store } from "./store.js";
import { moment } from "./time.js";
import { counted } from "./words.js";

const POLL = 5000; // Milliseconds.
let last = { token: "", approvals: [] };
let isPolling = false;

async function poll() {
  const { token } = store;
  if (!document.hidden) {
    const news = await request("waiting").then((response) => response.json()).catch((error) => ({ error: error.message }));
    last = { token, approvals: [], ...news };
    redraw();
  }
  setTimeout(poll, POLL);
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
