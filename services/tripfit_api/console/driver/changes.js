// Which changes of plan a driver must be told of. Times that drift are not among them.

import { MINUTE_MS } from "../phone/times.js";
import { nameOf } from "./round.js";
import { riderOf } from "./stop-view.js";

const SOON_MS = 60 * MINUTE_MS;

const termsOf = (stop) => {
  const promise = stop.kind === "pickup" ? stop.latest : null; // A drop-off's may follow the pick-up.
  return JSON.stringify([stop.lat, stop.lon, stop.passengers, stop.wheelchairs, promise]);
};

/** Compare two lists, each {stops, more}, and return a line for each thing that matters. */
export function changesBetween(before, after, nowMs) {
  const [old, now] = [before, after].map(({ stops }) => {
    return new Map(stops.filter((it) => it.request_id).map((it) => [nameOf(it), it]));
  });
  const isSoon = (stop) => Date.parse(stop.time) - nowMs < SOON_MS;
  const isAltered = (stop, was = old.get(nameOf(stop))) =>
    was && (termsOf(was) !== termsOf(stop) || (was.rider && stop.rider && was.rider.notes !== stop.rider.notes));
  const said = new Map(); // One line for each rider.
  const say = (word, stops) => {
    for (const it of stops.filter(isSoon)) if (!said.has(it.request_id)) said.set(it.request_id, `${word}: ${riderOf(it)}`);
  };
  say("Taken off", onlyIn(old, now, after));
  say("New", onlyIn(now, old, before));
  say("Changed", [...now.values()].filter((it) => isAltered(it)));
  if (said.size) return [...said.values()];

  const [wasOrder, order] = [[old, now], [now, old]].map(([own, other]) => [...own.keys()].filter((it) => other.has(it)));
  if (order.some((name, k) => name !== wasOrder[k] && isSoon(now.get(name)))) return ["The stops are in a new order."];
  const [[was], [next]] = [before.stops, after.stops];
  const isNewMove = next?.kind === "move" && !(was?.kind === "move" && termsOf(was) === termsOf(next));
  return isNewMove ? ["There is a new place to wait at."] : [];
}

/** Return the stops that the other list lacks. If that is cut short, the last may only lie beyond it. */
function onlyIn(own, other, { stops, more }) {
  const lastShared = [...own.keys()].findLastIndex((name) => other.has(name));
  const mayLieBeyond = (stop, k) => more && k > lastShared && !(Date.parse(stop.time) < Date.parse(stops.at(-1)?.time));
  return [...own.values()].filter((stop, k) => !other.has(nameOf(stop)) && !mayLieBeyond(stop, k));
}
