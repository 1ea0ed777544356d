// What keeps the run from beginning or going on, and the command that mends it.

import { h } from "./dom.js";
import { day, store } from "./store.js";
import { capital } from "./words.js";

/** The part of the run that is gone, if any. It may be this page's own server. */
export function missing() {
  if (store.file) return null;
  if (store.connection !== "lost" || !day().count) return store.server.clock?.missing;
  return { sentence: "Friday cannot be reached, so this may be out of date", command: store.server.restart };
}

export function troubles() {
  const refusal = !store.file && store.server.refusal;
  const gone = missing();
  return h("div.troubles", { "aria-live": "assertive" },
    refusal && h("section.trouble", { "aria-label": "Faults" },
      h("h2", "The run cannot begin"),
      h("ul.plain", refusal.faults.map((fault) => h("li", h("code", fault)))),
      h("p", refusal.remedy.split("`").map((part, index) => (index % 2 ? h("code", part) : part)))),
    gone && h("section.trouble", { "aria-label": "Missing" },
      gone.sentence.startsWith("the ") ? capital(gone.sentence) : gone.sentence, ". ",
      gone.command && ["To bring it back: ", h("code", gone.command)]));
}
