// The auction monitor. Its leader sees the bids, and may close it or give the role to anyone.

import { button, empty, h } from "./dom.js";
import { act } from "./server.js";
import { day, now, panel, redraw, store } from "./store.js";
import { moment } from "./time.js";
import { capital, nameOf } from "./words.js";

const AT_A_TIME = 20;
let shown = AT_A_TIME;

export function auctions() {
  const all = [...day().subjects.values()].filter((each) => each.kind === "auction").reverse();
  all.sort((one, other) => Boolean(one.outcome) - Boolean(other.outcome));
  if (!all.length) return h("section.card", h("h2", "No auction has opened yet"), empty(
    "When a talk needs a presenter, the leader’s Friday invites bids. Each Friday asks its person, or bids for them. "
    + "The bids will appear here, where the leader can close the auction or assign the role."));
  const more = () => {
    shown += AT_A_TIME;
    redraw();
  };
  return [all.slice(0, shown).map(auction), all.length > shown && button(`Show earlier ones (${all.length - shown})`, more)];
}

function auction({ opening, outcome, vacated, bids, capable }) {
  const { subject, title, role, leader, bidders } = opening;
  const viewer = store.file || store.server.operator ? null : panel()?.who;
  const leads = !outcome && panel()?.who === leader && store.position === null;
  const say = (says, more) => act({ says, about: subject, ...more }, "Friday has been told.");

  function row(who) {
    const bid = bids.get(who);
    const isVisible = [null, leader, who].includes(viewer);
    const isCapable = bid?.capable ?? capable?.includes(who);
    const doubt = doubtAbout(bid, isCapable);
    const assign = () => {
      if (!doubt || confirm(`${nameOf(who)} ${doubt}. Assign it anyway?`)) say("assign", { choice: who });
    };
    return h("tr", { key: who, class: outcome?.winner === who && "winner" },
      h("th", { scope: "row" }, nameOf(who)),
      h("td", isCapable !== undefined && (isCapable ? "Yes" : "No")),
      h("td", isVisible ? bidCell(bid) : h("span.hint", "Private")),
      leads && h("td", button("Assign", assign, { "aria-label": `Assign to ${nameOf(who)}` })));
  }

  return h("section.card.auction", { key: subject, "aria-label": `${title}, opened ${moment(opening.t)}` },
    h("div.bar", h("h2", title), h("span.badge", { class: !outcome && "open" }, standing(outcome, vacated))),
    h("p.hint", `${capital(role)} for ${moment(opening.start, now())}, led by ${nameOf(leader)}`),
    h("table",
      h("thead", h("tr", h("th", "Bidder"), h("th", "Capable"), h("th", "Bid"), leads && h("th", "Action"))),
      h("tbody", bidders.map(row))),
    leads && h("div.choices", button("Close on the best bid", () => say("close"), { class: "primary" })),
    !outcome && !leads && store.server.operator && !store.file && h("p.hint", `Choose ${leader} at the top to close or assign it.`));
}

/** Why the leader should confirm before assigning the role to this bidder, or null. */
function doubtAbout(bid, isCapable) {
  if (isCapable === false) return "is not capable";
  return bid?.willing ? null : "has not said that they are willing";
}

function bidCell(bid) {
  if (!bid) return h("span.hint", "No bid");
  return [
    h("span.dot", { class: bid.willing ? "yes" : "no" }),
    bid.willing ? "Willing" : "Unwilling",
    bid.by === "agent" && h("span.hint", ", says their Friday"),
  ];
}

function standing(outcome, vacated) {
  if (!outcome) return "Open";
  if (vacated) return `Given up by ${nameOf(outcome.winner)}`;
  return outcome.winner ? `Assigned to ${nameOf(outcome.winner)}` : capital(outcome.status);
}
