// Opening a saved log, which never leaves the browser.

import { Day, numbered } from "./day.js";
import { h } from "./dom.js";
import { redraw, say } from "./store.js";

const FORMAT = 1;
const MOST_BYTES = 200_000_000;

export function opener() {
  const choose = (event) => openLog(event.target.files[0]).finally(() => (event.target.value = ""));
  return h("label.button", "Open a log", h("input.unseen", { type: "file", onchange: choose }));
}

export async function openLog(file) {
  if (!file) return;
  try {
    if (file.size > MOST_BYTES) throw new Error("it is larger than 200 MB");
    const { lines, isCut } = parse(decode(new Uint8Array(await file.arrayBuffer())));
    show({ name: file.name, lines });
    if (isCut) say(`${file.name} ends in the middle of a line, which is left out.`);
  } catch (error) {
    say(`${file.name} cannot be opened: ${error.message}.`, true);
  }
}

export function show(file) {
  redraw({ file, position: null, selected: null, centre: null, job: null, tab: "day", message: null });
}

function encodingOf(bytes) {
  if (bytes[0] === 0xfe || bytes[0] === 0) return "utf-16be";
  if (bytes[0] === 0xff || bytes[1] === 0) return "utf-16le";
  return "utf-8";
}

const decode = (bytes) => new TextDecoder(encodingOf(bytes)).decode(bytes);

function parse(text) {
  const rows = text.split(/\r\n?|\n/);
  const folded = new Day([]);
  let isCut = false;
  for (const [index, row] of rows.entries()) {
    if (!row.trim()) continue;
    try {
      const [line] = numbered([JSON.parse(row)], folded.count);
      if (!line.event || [line.time, line.start ?? line.time].some((time) => isNaN(Date.parse(time)))) throw new Error();
      folded.lines.push(line);
      folded.upTo(folded.lines.length);
    } catch {
      isCut = index > 0 && index === rows.length - 1;
      if (!isCut) throw new Error(`line ${index + 1} is not a line of a Friday log`);
    }
  }
  const [first] = folded.lines;
  if (!["run", "resumed"].includes(first?.event) || !Array.isArray(first.people)) throw new Error("it does not begin as a Friday log does");
  if (first.format > FORMAT) throw new Error(`it has format ${first.format}, and this page reads up to ${FORMAT}`);
  return { lines: folded.lines, isCut };
}
