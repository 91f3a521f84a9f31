// The fields of a booking's form, and the API's bodies that they stand for.

import { FieldError } from "../forms/form.js";
import { dayOfNext, instant, readDay } from "../forms/instant.js";
import { NO_PLACE, placeAt, readPoint } from "../forms/place.js";
import { addDays, dayAt, hourAt, isRepeat, readHour, weekdayOf } from "../time.js";
import { timeOf } from "../views/rides.js";

export const blankFields = (day) => ({
  ...{ name: "", phone: "", notes: "", passengers: "1", wheelchairs: "0" },
  ...{ pickup: NO_PLACE, dropoff: NO_PLACE, day, by: "pickup_time", hour: "", isSecond: false },
  ...{ hasReturn: false, backHour: "", backDay: "", isBackSecond: false },
  ...{ isWeekly: false, weekdays: [], lastDay: "", reference: "" },
  ...{ walkMinutes: "", stopsOnly: false },
  terms: {}, // Those of a booking that this one is made from. The form does not show them.
});

export const newId = (prefix) => `${prefix}-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36).slice(-9)}`;

/** Who rides, from a request or a weekly trip. */
export function riderFields({ rider, passengers = 1, wheelchairs = 0 }) {
  const { name = "", phone = "", notes = "" } = rider ?? {};
  return { name, phone, notes, passengers: String(passengers), wheelchairs: String(wheelchairs) };
}

function tripFields(trip, named) {
  const { window_s, dropoff_window_s, max_ride_s, walk_s, stops_only = false } = trip;
  return {
    ...riderFields(trip),
    pickup: placeAt(trip.pickup, named.pickup_name),
    dropoff: placeAt(trip.dropoff, named.dropoff_name),
    by: trip.arrive_by ? "arrive_by" : "pickup_time",
    walkMinutes: walk_s === undefined ? "" : String(+(walk_s / 60).toFixed(3)),
    stopsOnly: stops_only,
    terms: { window_s, dropoff_window_s, max_ride_s },
  };
}

export function fieldsOfRide(ride) {
  const time = ride.request.arrive_by ?? ride.request.pickup_time ?? timeOf(ride) ?? Date.now();
  return { ...tripFields(ride.request, ride), day: dayAt(time), hour: hourAt(time), isSecond: isRepeat(time) };
}

export function fieldsOfWeekly(trip) {
  return {
    ...tripFields(trip, trip),
    hour: (trip.arrive_by ?? trip.pickup_time).replace(/^(\d+:\d+):.*/, "$1"),
    hasReturn: Boolean(trip.return_time),
    backHour: trip.return_time?.replace(/^(\d+:\d+):.*/, "$1") ?? "",
    weekdays: trip.weekdays,
  };
}

export function riderOf({ name, phone, notes }) {
  return { name: name.trim() || null, phone: phone.trim() || null, notes: notes.trim() || null };
}

/** The places and the party. Each of these functions may throw a FieldError. */
function journeyOf(form) {
  const { pickup, dropoff, passengers, wheelchairs, walkMinutes, stopsOnly, terms } = form.fields;
  const journey = {
    pickup: readPoint(form, "pickup", "where the rider gets on"),
    dropoff: readPoint(form, "dropoff", "where the rider gets off"),
    pickup_name: pickup.name,
    dropoff_name: dropoff.name,
    passengers: Number(passengers),
    wheelchairs: Number(wheelchairs),
    walk_s: walkMinutes === "" ? null : Math.round(60 * walkMinutes),
    stops_only: stopsOnly,
    ...terms,
  };
  if (journey.passengers + journey.wheelchairs < 1) throw new FieldError("passengers", "Book at least one seat or wheelchair.");
  return journey;
}

/** The request without its rider, for the form's day or another. */
export function requestOf(form, area, day = readDay(form, "day")) {
  const { by, hour, isSecond, hasReturn, isBackSecond } = form.fields;
  const request = journeyOf(form);
  const isNow = !hour.trim() && by === "pickup_time" && day === area.today();
  if (!isNow) request[by] = instant("hour", day, form.readHour("hour", "the time"), isSecond);
  if (hasReturn) {
    const backHour = form.readHour("backHour", "the time of the return");
    request.return_trip = { pickup_time: instant("backHour", dayOfReturn(form.fields, area, day), backHour, isBackSecond) };
  }
  return request;
}

/** The day that is chosen for the way back, or else that on which its hour next comes. */
export function dayOfReturn({ hour, backHour, backDay, isWeekly }, area, day) {
  if (backDay && !isWeekly) return backDay;
  return dayOfNext(day, readHour(hour) ?? hourAt(area.clock.now() ?? Date.now()), readHour(backHour) ?? "24:00");
}

export function weeklyTripOf(form) {
  const { by, hasReturn, day, lastDay } = form.fields;
  return {
    ...journeyOf(form),
    weekdays: form.readWeekdays("weekdays"),
    [by]: form.readHour("hour", "the time"),
    return_time: hasReturn ? form.readHour("backHour", "the time of the return") : undefined,
    first_date: day || undefined,
    last_date: lastDay || undefined,
    rider: riderOf(form.fields),
  };
}

/** The first day that a weekly trip will book. */
export function firstWeeklyDay(form, area) {
  const [weekdays, hour] = [form.readWeekdays("weekdays"), form.readHour("hour", "the time")];
  const soonest = dayOfNext(area.today(), hourAt(area.clock.now() ?? Date.now()), hour);
  let day = [form.fields.day, soonest].sort()[1];
  while (!weekdays.includes(weekdayOf(day))) day = addDays(day, 1);
  return day;
}
