// A day and an hour as they are typed, and the time that they mean.

import { addDays, instantsOf, isDay, readHour } from "../time.js";
import { longDay } from "../views/words.js";
import { FieldError } from "./form.js";

/** Whether the clocks show what is typed twice on a day. */
export function comesTwice(day, text) {
  const hour = readHour(text);
  return isDay(day) && Boolean(hour) && instantsOf(day, hour).length === 2;
}

/** Return the time as the API takes it, or throw a FieldError for the field of this name. */
export function instant(name, day, hour, isSecond = false) {
  const instants = instantsOf(day, hour);
  if (!instants.length) throw new FieldError(name, `The clocks skip ${hour} on ${longDay(day)}. Choose another time.`);
  return new Date(instants.at(isSecond ? -1 : 0)).toISOString();
}

/** The day on which an hour next comes, after another on some day. */
export const dayOfNext = (day, afterHour, hour) => (hour > afterHour ? day : addDays(day, 1));

export function readDay(form, name) {
  if (!isDay(form.get(name))) throw new FieldError(name, "Choose a day.");
  return form.get(name);
}
