// Requests, and the stream of events. EventSource cannot send a token in a header, so the stream is read with fetch.

import { numbered } from "./day.js";
import { redraw, say, store } from "./store.js";

const SILENCE = 40_000; // Milliseconds before a silent stream is given up. The server pings every 15 seconds.

export const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
const address = (route) => `api/${route}${store.as ? `?as=${encodeURIComponent(store.as)}` : ""}`;
const credentials = () => ({ Authorization: `Bearer ${store.token}` });

/** Throws an Error whose message is for the user. A request that got no response is sent again. */
export async function request(route, body) {
  const options = { headers: credentials(), ...(body && { method: "POST", body: JSON.stringify(body) }) };
  const url = address(route);
  for (const wait of [0, 500, 2000]) {
    if (wait) await pause(wait);
    const response = await fetch(url, options).catch(() => null);
    if (response?.ok) return response;
    if (response) throw new Error(await refusal(response));
  }
  throw new Error("Friday cannot be reached, so this may not have been done.");
}

const refusal = (response) => response.json().then((body) => body.error, () => `The server said ${response.status}.`);

/** Sends a request, tells the user how it went, and returns whether it succeeded. */
export async function send(route, body, success) {
  try {
    await request(route, body);
    if (success) say(success);
    else redraw({ message: null });
    return true;
  } catch (error) {
    say(error.message, true);
    return false;
  }
}

export async function download(route, name) {
  try {
    const href = URL.createObjectURL(await (await request(route)).blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    say(error.message, true);
  }
}

export function act(input, success, question) {
  return send("deed", { deed: input, question, id: crypto.getRandomValues(new Uint32Array(3)).join("-") }, success);
}

/** For a view that asks as its inputs change: one request at a time, and the last inputs always get theirs. */
export function latest(route) {
  let wanted = "";
  let isBusy = false;
  let last = {};
  async function catchUp() {
    isBusy = true;
    while (last.inputs !== wanted) {
      const inputs = wanted;
      last = await request(route, JSON.parse(inputs).body)
        .then(async (response) => ({ inputs, answer: await response.json() }))
        .catch((error) => ({ inputs, error: error.message }));
      redraw();
      await pause(150);
    }
    isBusy = false;
  }
  return (body, ...dependsOn) => {
    wanted = JSON.stringify({ body, dependsOn });
    if (!isBusy && last.inputs !== wanted) catchUp();
    return { ...last, isFresh: last.inputs === wanted };
  };
}

let following = null;
let lastId = "";

/** Begins or renews the stream. A hidden tab gives up its connection, since a browser has only six for a server. */
export async function follow(fromTheStart = false) {
  following?.abort();
  if (fromTheStart) lastId = "";
  if (!store.token || document.hidden) return;
  const mine = new AbortController();
  following = mine;
  if (store.connection !== "open") redraw({ connection: "connecting" });
  for (let wait = 250; ; wait = Math.min(2 * wait, 4000)) {
    const status = await listen(mine.signal).catch(() => 0);
    if (mine.signal.aborted) return;
    if ([403, 404].includes(status) && store.as) store.as = "";
    if (status === 401) {
      redraw({ connection: "refused", lines: [], server: {} });
      return;
    }
    if (store.connection === "open") wait = 250;
    redraw({ connection: "lost" });
    await pause(wait);
  }
}

async function listen(signal) {
  const silent = new AbortController();
  const headers = { ...credentials(), "Last-Event-ID": lastId };
  const response = await fetch(address("events"), { headers, signal: AbortSignal.any([signal, silent.signal]) });
  if (!response.ok) return response.status;
  redraw({ connection: "open" });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const timer = setTimeout(() => silent.abort(), SILENCE);
    const { value, done } = await reader.read().finally(() => clearTimeout(timer));
    if (done || signal.aborted) return 0;
    const events = (rest + value).split("\n\n");
    rest = events.pop();
    events.forEach(take);
  }
}

function take(text) {
  const { event, id, data } = Object.fromEntries(text.split("\n").map((line) => line.split(/: (.*)/s, 2)));
  lastId = id ?? lastId;
  if (event === "reset") {
    const isAnotherRun = store.lines.length > 0 && !store.file; // The first reset keeps the view that the address gave.
    redraw({ lines: [], ...(isAnotherRun && { position: null, selected: null }) });
  }
  if (event === "lines") store.lines.push(...numbered(JSON.parse(data), store.lines.length));
  if (event === "state") store.server = JSON.parse(data);
  redraw();
}
