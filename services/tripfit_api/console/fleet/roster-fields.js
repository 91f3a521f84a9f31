// The fields of a roster's form, and the API's roster that they stand for.

import { dayOfNext, instant, readDay } from "../forms/instant.js";
import { NO_PLACE, placeAt, readPoint } from "../forms/place.js";
import { dayAt, hourAt, instantsOf } from "../time.js";

const BLANK = { from: "", until: "", breaks: [], start: NO_PLACE, end: NO_PLACE };

export const blankBreak = () => ({ minutes: "30", from: "", until: "" });
export const blankDated = (day) => ({ ...structuredClone(BLANK), day });
export const blankWeekly = () => ({
  ...structuredClone(BLANK),
  ...{ weekdays: ["mon", "tue", "wed", "thu", "fri"], firstDay: "", lastDay: "", daysOff: [], dayOff: "" },
});

function shiftFields(shift, hourOf) {
  const pause = (it) => ({ minutes: String(it.duration_s / 60), from: hourOf(it.earliest_start), until: hourOf(it.latest_end) });
  return {
    from: hourOf(shift.shift_start),
    until: hourOf(shift.shift_end),
    breaks: (shift.breaks ?? []).map(pause),
    start: placeAt(shift.start),
    end: placeAt(shift.return_to),
  };
}

/** A dated shift's times may have no zone, and then go by the area's clock. */
function msOf(time) {
  const hasZone = /(Z|[-+]\d\d:\d\d)$/.test(time);
  return hasZone ? Date.parse(time) : (instantsOf(time.slice(0, 10), time.slice(11, 16))[0] ?? Date.parse(`${time}Z`));
}

export function fieldsOfRoster({ weekly, dated }) {
  const weeklyFields = (it) => ({
    ...shiftFields(it, (hour) => hour.replace(/^(\d+:\d+):.*/, "$1")),
    ...{ weekdays: it.weekdays, firstDay: it.first_date ?? "", lastDay: it.last_date ?? "", daysOff: it.except_dates ?? [], dayOff: "" },
  });
  // One that is not touched is sent back as it came: the form could not show one of over a day.
  const datedFields = (it) => ({ ...shiftFields(it, (time) => hourAt(msOf(time))), day: dayAt(msOf(it.shift_start)), untouched: it });
  return { weekly: weekly.map(weeklyFields), dated: dated.map(datedFields) };
}

/** `timeOf` turns a field's name and hour into what the API takes. It may throw a FieldError. */
function shiftOf(form, name, timeOf) {
  const time = (field, what, isEnd) => timeOf(`${name}.${field}`, form.readHour(`${name}.${field}`, what), isEnd);
  const pause = ({ minutes }, k) => ({
    earliest_start: time(`breaks.${k}.from`, "when the break may start"),
    latest_end: time(`breaks.${k}.until`, "when the break must be over", true),
    duration_s: 60 * minutes,
  });
  return {
    shift_start: time("from", "when the shift starts"),
    shift_end: time("until", "when the shift ends", true),
    breaks: form.get(`${name}.breaks`).map(pause),
    start: readPoint(form, `${name}.start`, "where the shift starts", true),
    return_to: readPoint(form, `${name}.end`, "where the shift ends", true),
  };
}

export function rosterOf(form) {
  const weekly = ({ firstDay, lastDay, daysOff, dayOff }, k) => ({
    weekdays: form.readWeekdays(`weekly.${k}.weekdays`),
    ...shiftOf(form, `weekly.${k}`, (_, hour) => hour),
    first_date: firstDay || undefined,
    last_date: lastDay || undefined,
    except_dates: [...new Set([...daysOff, dayOff])].filter(Boolean).sort(),
  });
  const dated = ({ untouched }, k) => {
    if (untouched) return untouched;
    const [day, from] = [readDay(form, `dated.${k}.day`), form.readHour(`dated.${k}.from`, "when the shift starts")];
    const dayOf = (hour, isEnd) => (hour === from && !isEnd ? day : dayOfNext(day, from, hour));
    return shiftOf(form, `dated.${k}`, (name, hour, isEnd) => instant(name, dayOf(hour, isEnd), hour));
  };
  return { weekly: form.fields.weekly.map(weekly), dated: form.fields.dated.map(dated) };
}
