// Days and hours by the area's clock. A day is a text such as "2030-05-04", and an hour "08:30".

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const QUARTER_MS = 15 * MINUTE_MS; // Clocks change only at such marks.

let offsetFormat;
const offsets = new Map();

/** Go by an IANA zone from now on, or with none by the browser's. */
export function setZone(name) {
  offsetFormat = new Intl.DateTimeFormat("en", { timeZone: name ?? undefined, timeZoneName: "longOffset" });
  offsets.clear();
}
setZone();

export const zone = () => offsetFormat.resolvedOptions().timeZone;

function offsetMs(ms) {
  const quarter = Math.floor(ms / QUARTER_MS);
  if (!offsets.has(quarter)) {
    const [, sign, hours = 0, minutes = 0] = /GMT(?:([-+−])(\d+):(\d+))?/.exec(offsetFormat.format(ms));
    offsets.set(quarter, (sign === "+" ? 1 : -1) * (hours * HOUR_MS + minutes * MINUTE_MS));
  }
  return offsets.get(quarter);
}

/** What the clock shows at a time, which is milliseconds, a date or the API's text. */
function shown(time) {
  const ms = new Date(time).getTime();
  return new Date(ms + offsetMs(ms)).toISOString();
}

export const dayAt = (time) => shown(time).slice(0, 10);
export const hourAt = (time) => shown(time).slice(11, 16);
export const secondAt = (time) => shown(time).slice(11, 19);

/** When the clock shows an hour: once, or twice as it goes back, or never as it goes forward. */
export function instantsOf(day, hour) {
  const asUtcMs = Date.parse(`${day}T${hour}Z`);
  const around = new Set([offsetMs(asUtcMs - DAY_MS), offsetMs(asUtcMs + DAY_MS)]);
  return [...around].map((it) => asUtcMs - it).filter((ms) => ms + offsetMs(ms) === asUtcMs);
}

/** Whether the clock has shown the same an hour before. */
export const isRepeat = (time) => instantsOf(dayAt(time), hourAt(time))[1] <= new Date(time).getTime();

export function startOf(day) {
  const asUtcMs = Date.parse(day);
  return instantsOf(day, "00:00")[0] ?? asUtcMs - offsetMs(asUtcMs - DAY_MS);
}

export const isDay = (text) => /^2[01]\d\d-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text));
export const addDays = (day, days) => new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);
export const weekdayOf = (day) => WEEKDAYS[(new Date(day).getUTCDay() + 6) % 7];

/** Read an hour as people type it: 8, 830, 8.30 or 08:30. Return null for anything else. */
export function readHour(text) {
  const [, hours, minutes = "00"] = /^(\d{1,2})(?:[:.,h ]?([0-5]\d))?$/.exec(text.trim()) ?? [];
  return hours < 24 ? `${hours.padStart(2, "0")}:${minutes}` : null;
}
