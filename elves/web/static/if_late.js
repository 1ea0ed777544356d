// For someone in shadow mode: what their Friday would do if they were late for their next meeting.

import { h } from "./dom.js";
import { latest } from "./server.js";
import { panel } from "./store.js";
import { MINUTE } from "./time.js";

const FRESH_FOR = 5 * MINUTE; // The page is not told of a change to a meeting that is days away.
const rehearse = latest("if-late");

export function ifLate(time) {
  const { who, constraints, agenda } = panel();
  const meetings = agenda.map(({ subject, start }) => [subject, Date.parse(start) > time]);
  const { answer, error } = rehearse(undefined, who, constraints, meetings, Math.floor(time / FRESH_FOR));
  if (error) return h("p.hint", `What Friday would do if you were late cannot be shown just now. ${error}`);
  return answer?.paragraphs.length > 0 && h("section.inset.if-late", { "aria-label": "If you were late" },
    h("h3", "If you were late"),
    answer.paragraphs.map((text) => h("p", text)));
}
