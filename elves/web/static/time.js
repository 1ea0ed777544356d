// Every time on the page is put into words here, in the zone that `useZone` was given, wherever the browser is.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

const STYLES = {
  clock: { hour: "2-digit", minute: "2-digit", hourCycle: "h23" },
  date: { weekday: "short", day: "numeric", month: "short" },
  digits: { year: "numeric", month: "2-digit", day: "2-digit" },
};
let formats = {};

export function useZone(zone = "UTC") {
  if (formats.zone === zone) return;
  const format = (style, timeZone) => new Intl.DateTimeFormat("en-GB", { ...style, timeZone });
  const inZone = (timeZone) => ({ zone, ...Object.fromEntries(Object.entries(STYLES).map(([name, style]) => [name, format(style, timeZone)])) });
  try {
    formats = inZone(zone);
  } catch {
    formats = inZone("UTC");
  }
}

const instant = (time) => (typeof time === "string" ? Date.parse(time) : time);

export const clock = (time) => formats.clock.format(instant(time));
export const date = (time) => formats.date.format(instant(time)).replace(",", "");
export const isoDate = (time) => formats.digits.format(instant(time)).split("/").reverse().join("-");

/** With its date, unless that is the date of `beside`. */
export const moment = (time, beside) => (beside && date(time) === date(beside) ? clock(time) : `${date(time)} ${clock(time)}`);

/** When the clocks read this hour, on the day of `time`. */
export function hourOf(time, hour) {
  const past = (time) => clock(time).split(":").reduce((hours, minutes) => hours * HOUR + minutes * MINUTE) + (time % MINUTE);
  const noon = time - past(time) + 12 * HOUR;
  return noon - past(noon) + hour * HOUR; // In two steps, for the days on which the clocks change.
}

/** A time in the middle of the day that `isoDate` gives as this text. */
export function noonOf(day) {
  const guesses = [0, -12, 12].map((hours) => Date.parse(`${day}T12:00Z`) + hours * HOUR);
  return hourOf(guesses.find((time) => isoDate(time) === day), 12);
}

export function span(milliseconds) {
  const minutes = Math.ceil(milliseconds / MINUTE);
  if (minutes < 100) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.round(minutes / 60)} h` : `${Math.round(minutes / 1440)} days`;
}
