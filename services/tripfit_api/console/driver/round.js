// A driver's stops and taps as the phone knows them. A tap takes effect here at once, and is sent later.

import { MINUTE_MS } from "../phone/times.js";

const UNDO_MS = 15 * MINUTE_MS;
const STALE_MS = 12 * 60 * MINUTE_MS;

export const nameOf = (stop) => `${stop.kind} ${stop.request_id ?? ""}`;

export class Round {
  vehicle = null;
  stops = [];
  more = 0;
  breakUntil = null;
  heardMs = 0;
  arrival = null; // {stop, time}, while the van waits at a stop.
  // Each tap is {vehicleId, report, stop}. One that can be undone also has what it took away.
  unsent = [];
  undoable = [];
  refused = [];
  lastTapMs = 0;

  constructor(kept) {
    Object.assign(this, kept);
  }

  /** Take the server's word. It must have heard every tap. */
  replan({ vehicle, schedule }, nowMs) {
    if (vehicle.vehicle_id !== this.vehicle?.vehicle_id) this.undoable = [];
    [this.vehicle, this.stops, this.heardMs] = [vehicle, schedule.stops, nowMs];
    [this.more, this.breakUntil] = [schedule.more ?? 0, schedule.break_until ?? null];
    if (!this.stops.some((stop) => this.arrivedAt(stop))) this.arrival = null;
  }

  arrivedAt(stop) {
    return this.arrival?.stop === nameOf(stop) ? this.arrival.time : null;
  }

  tap(kind, stop, nowMs) {
    const isServed = (it) => kind !== "arrived" && it.request_id === stop.request_id && (kind !== "boarded" || it === stop);
    const served = [...this.stops.entries()].filter(([, it]) => isServed(it));
    const tap = this.#queue({ kind }, stop, nowMs);
    this.undoable.push({ ...tap, served, arrival: this.arrival });
    this.stops = this.stops.filter((it) => !isServed(it));
    this.arrival = kind === "arrived" ? { stop: nameOf(stop), time: tap.report.time } : null;
  }

  undo(nowMs) {
    const { report, stop, served, arrival } = this.undoable.pop();
    this.#queue({ kind: "undo", undoes: report.kind }, stop, nowMs);
    for (const [place, it] of served) {
      if (!this.stops.some((other) => nameOf(other) === nameOf(it))) this.stops = this.stops.toSpliced(place, 0, it);
    }
    this.arrival = arrival;
  }

  /** The server tells a repeat by its time, so each tap has one of its own, which never changes. */
  #queue(said, stop, nowMs) {
    this.lastTapMs = nowMs > this.lastTapMs || this.lastTapMs - nowMs > MINUTE_MS ? nowMs : this.lastTapMs + 1;
    const report = { ...said, request_id: stop.request_id, time: new Date(this.lastTapMs).toISOString() };
    this.unsent.push({ vehicleId: this.vehicle.vehicle_id, report, stop });
    return this.unsent.at(-1);
  }

  /** The first unsent tap has been answered. */
  settle(refusal) {
    const tap = this.unsent.shift();
    if (!refusal) return;
    this.refused.push({ ...tap, refusal });
    this.undoable = this.undoable.filter((it) => it.report.time !== tap.report.time);
    if (this.arrival?.time === tap.report.time) this.arrival = null;
  }

  /** With no server to say so, a shift or a break begins when it is next and its time has come. */
  passTime(nowMs) {
    const [next] = this.stops;
    if (!next || next.request_id || Date.parse(next.time) > nowMs) return;
    this.breakUntil = next.until ?? this.breakUntil;
    this.stops = this.stops.slice(1);
  }

  forgetOld(nowMs) {
    this.undoable = this.undoable.filter((it) => nowMs - Date.parse(it.report.time) < UNDO_MS);
    if (nowMs - this.heardMs > STALE_MS) this.forgetPlan();
  }

  /** Unsent taps stay, for the next key. */
  forgetPlan() {
    Object.assign(this, { vehicle: null, stops: [], more: 0, undoable: [], arrival: null, breakUntil: null });
  }

  /** A shift lasts until its last rider is out. */
  isOnShift(nowMs) {
    const [next] = this.stops;
    if (!this.vehicle || next?.kind === "shift_start") return false;
    const [startMs, endMs] = [this.vehicle.shift_start, this.vehicle.shift_end].map(Date.parse);
    if (next?.request_id) return next.kind === "dropoff" || !(nowMs < startMs && startMs <= Date.parse(next.time));
    return !(this.vehicle.retired || nowMs < startMs || nowMs >= endMs);
  }

  /** Only the stops still to come are stored with their riders' details. */
  toJSON() {
    const bare = (stop) => ({ ...stop, rider: undefined });
    const bareTap = (tap) => ({ ...tap, stop: bare(tap.stop), served: tap.served?.map(([k, it]) => [k, bare(it)]) });
    const [unsent, undoable, refused] = [this.unsent, this.undoable, this.refused].map((taps) => taps.map(bareTap));
    return { ...this, unsent, undoable, refused };
  }
}
