// A ride in words: its state, and its two places with their times.

import { el } from "../dom.js";
import { arrivalMs, walkAt, walkLength, walkMs } from "../views/walks.js";

const SOON_MINUTES = 45;
const ENDINGS = {
  completed: ["You have arrived", "Thank you for riding."],
  cancelled: ["This ride is cancelled", "No van will come for it."],
  no_show: ["The driver did not find you", "Contact the service if you still need a ride."],
  failed: ["We are sorry: no van can come", "Contact the service to book another ride."],
};

export const isWaiting = (ride) => ride.state === "scheduled";

export function stateOf(ride, times) {
  const [heading, text] = ENDINGS[ride.state] ?? headline(ride, times);
  const isLate = ride.at_risk && ride.vehicle_id && !ride.has_arrived;
  return [el("h2", heading), text && el("p", text), isWaiting(ride) && !ride.has_arrived && walkAdvice(ride, times), isLate && el("p.notice", "We are sorry: it may be later than promised.")];
}

/** The van may come early in its window, so the time to set off is the one that was asked for. */
function walkAdvice(ride, times) {
  const walk = walkAt(ride, "pickup");
  const when = times.minutesTo(ride.wished_time) > 0 ? `at ${times.hour(ride.wished_time)}` : "now";
  return walk && el("p", el("b", `Set off ${when}: `), `it is a ${walkLength(walk)} to the pick-up, which is marked on the map.`);
}

function headline(ride, times) {
  const { state, vehicle_id, pickup_time } = ride;
  if (!vehicle_id) return ["We are looking for a van", "Your ride is still booked, but it may be late."];
  const van = ["Look for ", el("b", el("bdi", vehicle_id)), "."];
  if (ride.has_arrived) return ["Your van is here", van];
  if (state === "on_board") return ["You are on your way", `You should arrive at about ${times.hour(arrivalMs(ride))}.`];
  if (state === "stranded") return ["Another van is coming for you", [`Expect it at about ${times.hour(pickup_time)}. `, van]];
  const minutes = times.minutesTo(pickup_time);
  if (minutes <= SOON_MINUTES) return [minutes < 1 ? "Your van is due now" : `Your van comes in about ${minutes}\u00a0min`, van];
  const day = times.day(pickup_time) ?? "today";
  return [`Booked for ${day}`, `Your van should come at about ${times.hour(pickup_time)}.`];
}

export function placesOf(ride, times) {
  const isOpen = !(ride.state in ENDINGS);
  const pickupWindow = `Promised between ${times.hour(Date.parse(ride.wished_time) + walkMs(ride, "pickup"))} and ${times.hour(ride.pickup_by)}`;
  const [before, after] = ["pickup", "dropoff"].map((end) => walkAt(ride, end));
  const named = (walk, asked) => (walk ? (walk.name ?? "A place nearby") : asked);
  const onFoot = (walk, way, asked) => walk && el("span.promise", `A ${walkLength(walk)} ${way} `, el("bdi", asked ?? "the place that you booked"));
  const place = (what, name, time, isEstimate, promise, walk) =>
    el(
      "li",
      el("span.quiet", what),
      el("span.quiet.time", time && isEstimate && "Expected"),
      el("b", el("bdi", name ?? "As booked")),
      el("b.time", time && times.hour(time)),
      walk,
      el("span.quiet.promise", isEstimate && promise),
    );
  const arrivalBy = `Promised ${after ? "there " : ""}by ${times.hour(ride.dropoff_by)}`;
  const planned = (time) => (ride.vehicle_id || !isOpen) && time;
  return [
    place("Pick-up", named(before, ride.pickup_name), planned(ride.pickup_time), isWaiting(ride), pickupWindow, onFoot(before, "from", ride.pickup_name)),
    place("Drop-off", named(after, ride.dropoff_name), planned(ride.dropoff_time), isOpen, arrivalBy, onFoot(after, "to", ride.dropoff_name)),
  ];
}
