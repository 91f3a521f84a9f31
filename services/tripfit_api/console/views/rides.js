// How a ride is named and listed.

import { choices, own, pill } from "./parts.js";
import { stopByMs } from "./walks.js";

/** The rider's name, if the ride has one. */
export const nameOf = (ride) => ride.request?.rider?.name || ride.request_id;

export const isUnplaced = (ride) => Boolean(ride.at_risk && !ride.vehicle_id);
export const standingOf = (ride) => (isUnplaced(ride) ? "unplaced" : ride.at_risk ? "risk" : ride.state);

/** The time that a ride is for, as the API's days go by it. */
export function timeOf({ status, request, wished_time: wished }) {
  return status === "accepted" ? wished : (request?.pickup_time ?? request?.arrive_by ?? wished);
}

/** The pick-up as it was or is planned, or else as it was asked for. */
export const startOfRide = (ride) => ride.pickup_time ?? timeOf(ride);

export function lateMs(ride) {
  const late = (stop) => Date.parse(ride[`${stop}_time`]) - stopByMs(ride, stop) || 0;
  return Math.max(late("pickup"), late("dropoff"));
}

/** The words for the "pickup" or the "dropoff" of a ride or a weekly trip. */
export function placeName(trip, end) {
  const point = (trip.request ?? trip)[end];
  return trip[`${end}_name`] ?? (point ? `${point.lat.toFixed(4)}, ${point.lon.toFixed(4)}` : "");
}

/** Both names for a list, without the town if they end in the same. */
export function shortNames(trip) {
  const names = ["pickup", "dropoff"].map((end) => placeName(trip, end));
  const [town, other] = names.map((name) => /, [^,\d]+$/.exec(name)?.[0]);
  return names.map((name) => own(town && town === other ? name.slice(0, -town.length) : name));
}

export const route = (trip) => shortNames(trip).toSpliced(1, 0, " → ");

export function rideList(rides, ...remarks) {
  const row = (ride) => ({
    action: "showRide",
    id: ride.request_id,
    name: nameOf(ride),
    badge: pill(standingOf(ride)),
    remarks: remarks.map((remark) => remark(ride)),
  });
  return choices(rides.map(row));
}
