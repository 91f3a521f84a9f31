// What the console knows of one area.

import { HOUR_MS, dayAt } from "../time.js";
import { Clock } from "./clock.js";
import { Vehicle } from "./vehicle.js";

export const ACTIVE = ["scheduled", "on_board", "stranded"];
export const REJECTION_SHOWN_MS = 30_000;

const LATEST = 40;
const AHEAD_MS = 60_000;
const ON_MAP_MS = 12 * HOUR_MS;

// One weekly trip would fill the list of the latest.
const isAskedFor = (ride) => !ride.request?.weekly_trip_id;

export class Area {
  clock = new Clock();
  map = null;
  vehicles = new Map();
  rides = new Map(); // The active ones, the latest, and the one that is being looked at.
  waiting = new Map(); // Where riders stand.
  rejections = []; // Where they stood, for a little while.
  latest = []; // Ids, the newest first.
  watchedId = null;
  figures = null;
  statistics = null;
  weeklyTrips = [];
  day = null; // The one that is being looked at.
  fleetVersion = 0;

  /** It may have no `timezone`. */
  constructor({ name, timezone, settings }) {
    this.name = name;
    this.timezone = timezone;
    this.settings = settings;
  }

  /** A replay that has not begun has no day of its own. */
  today() {
    return dayAt(this.clock.now() ?? Date.now());
  }

  /** Replace all that is known of vehicles and rides. */
  reset(map, fleet, rides, latest) {
    this.map = map;
    this.day?.outdate();
    for (const known of [this.vehicles, this.rides, this.waiting]) known.clear();
    this.latest = latest.filter(isAskedFor).slice(0, LATEST).map((ride) => ride.request_id);
    this.takeFleet(fleet);
    for (const ride of [...rides, ...latest]) this.takeRide(ride);
  }

  takeFleet({ time, clock, vehicles, version }) {
    this.fleetVersion = version;
    this.clock.set(time, clock === "replay");
    for (const plan of vehicles) {
      if (!this.vehicles.has(plan.vehicle_id)) this.vehicles.set(plan.vehicle_id, new Vehicle());
      this.vehicles.get(plan.vehicle_id).replan(plan, this.map, this.clock.now());
      const riders = plan.stops.map((stop) => this.rides.get(stop.request_id));
      for (const ride of riders) if (ride?.state === "stranded") this.takeRide(ride);
    }
  }

  /** Take a notice. That of an unknown ride is the decision on a new request. */
  hear(ride) {
    if (ride.area !== this.name) return;
    if (!this.rides.get(ride.request_id)?.version && isAskedFor(ride)) {
      this.latest = [...new Set([ride.request_id, ...this.latest])];
      if (this.latest.length > LATEST) this.#forgetIfDone(this.latest.pop());
      if (ride.state === "rejected") this.#markRejection(ride);
    }
    this.takeRide(ride);
  }

  takeRide(ride) {
    const id = ride.request_id;
    if ((ride.version ?? 0) < (this.rides.get(id)?.version ?? 0)) return;
    this.rides.set(id, ride);
    this.day?.take(ride);
    const standsAt = this.#standsAt(ride);
    if (standsAt) {
      const place = this.map.project(standsAt);
      this.waiting.set(id, { ...place, id, wishedMs: Date.parse(ride.wished_time), atRisk: ride.at_risk });
    } else {
      this.waiting.delete(id);
    }
    this.#forgetIfDone(id);
  }

  /** Keep one ride, or none, even after it has ended. */
  watch(id) {
    const before = this.watchedId;
    this.watchedId = id;
    this.#forgetIfDone(before);
  }

  /** The riders that the map shows: not those of the weeks to come. */
  waitingSoon() {
    const untilMs = (this.clock.now() ?? Infinity) + ON_MAP_MS;
    return [...this.waiting.values()].filter((it) => !(it.wishedMs > untilMs));
  }

  atRisk() {
    return [...this.rides.values()].filter((ride) => ride.at_risk);
  }

  /** After a breakdown, only the plan of the vehicle that comes to fetch a rider says where. */
  #standsAt({ state, request, pickup_walk: walk, request_id: id, vehicle_id: vehicleId }) {
    if (state !== "stranded") return state === "scheduled" && (walk ?? request.pickup);
    const stops = this.vehicles.get(vehicleId)?.plan.stops;
    return stops?.find((stop) => stop.request_id === id && stop.kind === "pickup");
  }

  #forgetIfDone(id) {
    const isActive = ACTIVE.includes(this.rides.get(id)?.state);
    if (!isActive && id !== this.watchedId && !this.latest.includes(id)) this.rides.delete(id);
  }

  #markRejection({ request_id: id, request }) {
    const at = performance.now();
    this.rejections = this.rejections.slice(-200).filter((it) => at - it.at < REJECTION_SHOWN_MS);
    this.rejections.push({ ...this.map.project(request.pickup), id, at });
  }
}

export function riderState({ atRisk, wishedMs }, nowMs) {
  if (atRisk) return "risk";
  return wishedMs > nowMs + AHEAD_MS ? "ahead" : "waiting";
}
