// How a weekly trip is put.

import { weekdays } from "../views/words.js";

export const weeklyName = (state) => state.trip?.rider?.name || state.weekly_trip_id;
export const unplacedDays = (state) => state.bookings.filter((it) => it.rejection);

export function hoursOf({ pickup_time: pickup, arrive_by: deadline, return_time: back }) {
  return [pickup ? `at ${pickup}` : `to arrive by ${deadline}`, back && `back at ${back}`].filter(Boolean).join(", ");
}

export const rhythm = (trip) => `${weekdays(trip.weekdays)} ${hoursOf(trip)}`;
