// What the dispatcher can tell the rider: the times, or why not, and which times would work.

import { el } from "../dom.js";
import { dayAt } from "../time.js";
import { button, note, walkNote } from "../views/parts.js";
import { arrivalMs } from "../views/walks.js";
import { minuteTime, words } from "../views/words.js";

const REASONS = {
  no_vehicle_in_time: "No vehicle is free at that time.",
  none_within_cutoff: "No vehicle was found at the first try. Try once more.",
  no_vehicles: "No vehicle is in service.",
  party_too_large: "No vehicle has room for this party.",
  window_passed: "That time has passed, or is too soon to get there.",
  too_far_ahead: "That day is too far ahead to be booked yet.",
  outside_opening_hours: "The service is closed at that time.",
  outside_service_area: "One of the places is outside the service area.",
  pickup_too_far_from_road: "The pick-up is too far from any road that we drive.",
  dropoff_too_far_from_road: "The drop-off is too far from any road that we drive.",
  ride_limit_too_short: "The drive takes longer than this rider may ride.",
  no_stop_within_walk: "There is no stop within this rider's walk, or just one for both ends.",
  window_too_short_to_walk: "The walks to and from the stops take longer than the window allows.",
  return_too_soon: "The return would start before the rider has arrived.",
  other_leg_rejected: "This way would fit, but the other does not.",
};

export const reasonText = (reason) => REASONS[reason] ?? `${words(reason)}.`;

/** The reason of a trip that may have two legs. */
export function whyNot({ reason, return_trip: back }) {
  return reason === "other_leg_rejected" && back ? `Return: ${reasonText(back.reason)}` : reasonText(reason);
}

/** A quote without the other times that fall on another day, which a weekly trip cannot take. */
export function onItsDay(quote, asked) {
  const kept = (time) => (time && dayAt(time) === dayAt(asked.pickup_time ?? asked.arrive_by) ? time : null);
  const back = quote.return_trip && onItsDay(quote.return_trip, asked.return_trip);
  return { ...quote, earlier_time: kept(quote.earlier_time), later_time: kept(quote.later_time), return_trip: back };
}

/** Show a quote, a rejection or a refused change. `verb` is on the buttons for other times. */
export function offerView(offer, verb, dayMs) {
  const legs = offer.return_trip ? { there: offer, back: offer.return_trip } : { there: offer };
  const time = (it) => minuteTime(it, dayMs);
  return Object.entries(legs).map(([leg, it]) => {
    const prefix = leg === "back" ? "Return: " : "";
    if (it.reason === "other_leg_rejected") return null;
    if (!it.reason) {
      const [latest, arrival] = [it.pickup_by, arrivalMs(it)].map((at) => minuteTime(at, it.pickup_time));
      const first = el("p", leg === "back" ? "Return at about " : "Pick-up at about ", el("b", time(it.pickup_time)));
      return el("div", first, note(`${latest} at the latest, arriving at about ${arrival}`), ["pickup", "dropoff"].map((end) => walkNote(it, end)));
    }
    const other = (at) => at && button("button", "takeTime", `${leg} ${at}`, `${verb} ${time(at)}`);
    return [el("p.problem", prefix, reasonText(it.reason)), el("div.buttons", other(it.earlier_time), other(it.later_time))];
  });
}
