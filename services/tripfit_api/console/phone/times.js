// Times as of one moment, in the desk's words and by the area's clock, whatever the phone is set to.

import { MINUTE_MS, dayAt, setZone } from "../time.js";
import { minuteTime, shortDay } from "../views/words.js";

/** Return what puts times in words as of now. With no zone, the phone's is used. */
export function timesAt(nowMs, zone) {
  setZone(zone);
  return {
    hour: (time) => minuteTime(time, time),
    day: (time) => (dayAt(time) === dayAt(nowMs) ? null : shortDay(dayAt(time))), // Null for today.
    full: (time) => minuteTime(time, nowMs),
    minutesTo: (time) => Math.round((Date.parse(time) - nowMs) / MINUTE_MS),
  };
}
