// The view, kept in the page's address so that it can be shared. The token is no part of that.

import { follow } from "./server.js";
import { redraw, say, store } from "./store.js";

const SETUP_KEYS = ["scenario", "seed", "seeds", "policy"];

function query() {
  const { tab, as, selected, position, centre, job, setup, file } = store;
  const { weights, ...choices } = tab === "experiment" ? setup : {};
  const ofTheDay = ["day", "jobs"].includes(tab) && !file ? { job, line: selected, upto: position, at: centre } : {};
  const view = { tab: tab === "day" ? null : tab, as: as || null, ...ofTheDay, ...choices, ...weights };
  const text = String(new URLSearchParams(Object.entries(view).filter(([, value]) => value != null)));
  return text && `?${text}`;
}

function viewIn(search) {
  const { tab = "day", as = "", job = null, line, upto, at, ...rest } = Object.fromEntries(new URLSearchParams(search));
  const count = (text) => (/^\d{1,15}$/.test(text) ? Number(text) : null);
  const choices = Object.entries(rest).filter(([key]) => SETUP_KEYS.includes(key));
  const weights = Object.entries(rest).filter(([key, value]) => /_(cost|value|minutes)$/.test(key) && Number(value) > 0);
  const setup = { ...Object.fromEntries(choices), weights: Object.fromEntries(weights.map(([key, value]) => [key, Number(value)])) };
  return { tab, as, job, selected: count(line), position: count(upto) || null, centre: count(at), setup };
}

let pending = null;

/** Browsers limit how often an address may be changed, so a slider's steps are gathered. */
export function keepAddress() {
  pending ??= setTimeout(() => {
    pending = null;
    if (location.search !== query()) history.replaceState(null, "", location.pathname + query());
  }, 200);
}

/** Takes the token out of a link. It is kept for this tab alone, and out of the address bar and the history. */
export function enter(link = location.href) {
  const token = link.trim().match(/#([\w.-]+)$/)?.[1];
  if (token) sessionStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname + location.search);
  redraw({ token: sessionStorage.getItem("token") ?? "", lines: [], server: {}, ...viewIn(location.search) });
  follow(true);
}

/** A simulation's operator shares the way in too. A person's token stays their own. */
export async function share() {
  const { operator } = store.server;
  const address = `${location.origin}${location.pathname}${query()}${operator ? `#${store.token}` : ""}`;
  try {
    await navigator.clipboard.writeText(address);
    say(operator ? "Copied. Whoever opens it can control the run too." : "Copied. Whoever opens it needs their own link.");
  } catch {
    prompt("The address of this view:", address);
  }
}
