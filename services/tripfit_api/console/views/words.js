// How states, reasons, times and numbers are put.

import { WEEKDAYS, dayAt, hourAt, isRepeat, secondAt } from "../time.js";

const WORDS = {
  carrying: "Carrying riders",
  fetching: "Going to a pick-up",
  moving: "Driving empty",
  retired: "Out of service",
  waiting: "Rider waiting",
  ahead: "Booked ahead",
  risk: "At risk",
  unplaced: "No vehicle",
  no_show: "No-show",
  pickup: "Pick up",
  dropoff: "Drop off",
  move: "Wait for riders",
  shift_start: "Shift starts",
  end: "Shift ends",
  pickup_too_far_from_road: "Pick-up too far from a road",
  dropoff_too_far_from_road: "Drop-off too far from a road",
  window_passed: "Its time had passed",
  maps_disagree: "The services run on different maps",
  no_vehicles: "No vehicle in service",
  none_within_cutoff: "None within the cut-off",
};

/** Put one of the API's names in words. One that is new to this list is still readable. */
export function words(name) {
  return Object.hasOwn(WORDS, name) ? WORDS[name] : name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
}

function calendar(options) {
  const { format } = new Intl.DateTimeFormat("en-GB", { ...options, timeZone: "UTC" });
  return (day) => format(new Date(day));
}

export const shortDay = calendar({ weekday: "short", day: "numeric", month: "short" });
export const longDay = calendar({ dateStyle: "full" });
export const monthName = calendar({ month: "long", year: "numeric" });

/** Put days of the week as "Mon, Wed" or "Mon–Fri". */
export function weekdays(days) {
  const places = WEEKDAYS.flatMap((it, k) => (days.includes(it) ? [k] : []));
  const names = places.map((k) => words(WEEKDAYS[k]));
  const isRun = places.length > 2 && places.at(-1) - places[0] < places.length;
  return isRun ? `${names[0]}–${names.at(-1)}` : names.join(", ");
}

export const number = new Intl.NumberFormat().format;
export const percent = (share) => `${(100 * share).toFixed(1)}%`;
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** A time by the area's clock, with its day unless that is the day of `nowMs`. */
export const clockTime = (time, nowMs) => dated(secondAt, time, nowMs);

/** The same to the minute, as riders are told it. */
export const minuteTime = (time, nowMs) => dated(hourAt, time, nowMs);

function dated(format, time, nowMs) {
  if (!time) return null;
  const text = isRepeat(time) ? `${format(time)} (2nd)` : format(time);
  return dayAt(time) === dayAt(nowMs ?? 0) ? text : `${shortDay(dayAt(time))} ${text}`;
}

export function duration(ms) {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 90) return `${seconds} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

export function party({ passengers, wheelchairs }) {
  const parts = [passengers && count(passengers, "passenger"), wheelchairs && count(wheelchairs, "wheelchair")];
  return parts.filter(Boolean).join(", ");
}
