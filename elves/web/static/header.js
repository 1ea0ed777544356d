// The top of the page: the clock and its controls, and whom the operator is looking at.

import { share } from "./address.js";
import { button, h, select } from "./dom.js";
import { opener } from "./saved.js";
import { download, follow, send } from "./server.js";
import { day, isOperator, now, redraw, store, zone } from "./store.js";
import { clock, date } from "./time.js";
import { missing } from "./troubles.js";

const PACES = [[60, "Real time"], [2, "Slow"], [0.4, "Watchable"], [0.1, "Fast"], [0, "Flat out"]];

export function header() {
  const state = store.server.clock;
  const hasBegun = day().count > 0;
  return h("header",
    h("div.brand", h("img", { src: "static/icon.svg", alt: "" }), h("h1", "Friday"), h("span.hint", store.file?.name ?? day().heading.scenario)),
    hasBegun && h("div.clock", h("time", h("b", clock(now())), " ", date(now())), badge(state)),
    h("div.controls",
      hasBegun && (store.file ? day().heading.timezones : state?.live) && h("span.hint.zone", `Times are in ${zone()}`),
      isOperator() && state && state.pace !== null && !state.finished && controls(state),
      isOperator() && hasBegun && [
        !state?.finished && store.server.played.filter((who) => who !== store.as).map(reminder),
        select("Person", [["", "Everyone"], ...day().heading.people.map((who) => [who, who])], store.as, choose),
        button("Save scenario", () => download("scenario", `${day().heading.scenario}-recorded.yaml`)),
      ],
      hasBegun && !store.file && button("Share", share, { title: "Copy the address of this view" }),
      !state?.live && opener()));
}

function status(state) {
  if (store.position !== null) return "Looking back";
  if (store.file) return "Saved log";
  if (state?.finished) return "Finished";
  if (store.connection !== "open") return "Reconnecting";
  if (missing() || store.server.refusal) return "Stalled";
  if (state?.paused) return "Paused";
  if (state?.slowed) return "Slowed for you";
  return "Live";
}

function badge(state) {
  const text = status(state);
  return h("span.badge", { role: "status", class: text === "Live" && "open" }, text);
}

function setPace(value) {
  const pace = Number(value);
  store.server.clock.pace = pace;
  send("clock", { pace });
}

function controls({ paused, pace }) {
  const paces = PACES.some(([each]) => each === pace) ? PACES : [[pace, `${pace} s a minute`], ...PACES];
  return [
    h("div.joined",
      button(paused ? "Play" : "Pause", () => send("clock", { clock: paused ? "play" : "pause" }), { class: "primary play" }),
      button("Step", () => send("clock", { clock: "step" }), { title: "Run until the next thing happens" })),
    select("Pace", paces, pace, setPace),
  ];
}

const reminder = (who) => button(`You are ${who}`, () => viewAs(who), {
  key: who,
  title: `The simulation does nothing for ${who} until you hand them back`,
});

/** The tabs that are about one person have nothing to show for everyone. */
function choose(as) {
  if (!as && ["policy", "rules"].includes(store.tab)) store.tab = "day";
  viewAs(as);
}

export function viewAs(as) {
  redraw({ as, server: { ...store.server, desk: null } });
  follow();
}
