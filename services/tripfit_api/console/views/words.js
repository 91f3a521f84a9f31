// How states, reasons, times and numbers are put.

const WORDS = {
  carrying: "Carrying riders",
  fetching: "Going to a pick-up",
  moving: "Driving empty",
  retired: "Out of service",
  waiting: "Rider waiting",
  ahead: "Booked ahead",
  risk: "At risk",
  no_show: "No-show",
  pickup: "Pick up",
  dropoff: "Drop off",
  move: "Move to demand",
  shift_start: "Start of shift",
  end: "End of shift",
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

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { weekday: "short", day: "numeric", month: "short" });

export const number = new Intl.NumberFormat().format;
export const percent = (share) => `${(100 * share).toFixed(1)}%`;
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** A time in the browser's zone, with its day unless that is the day of `nowMs`. */
export function clockTime(time, nowMs) {
  if (!time) return null;
  const date = new Date(time);
  const isToday = date.toDateString() === new Date(nowMs).toDateString();
  return isToday ? TIME.format(date) : `${DAY.format(date)} ${TIME.format(date)}`;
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
