// One day's rides and shifts. Notices keep the rides up to date.

import { getAll } from "../api.js";
import { shiftsOn } from "../fleet/shift.js";
import { MINUTE_MS, addDays, startOf } from "../time.js";
import { startOfRide, timeOf } from "../views/rides.js";
import { localQuery } from "./following.js";
import { Reading } from "./reading.js";

const SHIFTS_REST_MS = 2000;
const QUIET_MS_PER_RIDE = 0.5; // A city's day must not be drawn anew for each notice.

export class Day {
  #known = new Map(); // With those that a change has taken to another day.
  #heard = 0;
  #told = 0; // As much of that as `changes` has let on.
  #quietUntil = 0;
  #rides = new Reading((area) => this.#readRides(area));
  #shifts = new Reading((area) => shiftsOn(area, this.date), SHIFTS_REST_MS);

  constructor(date) {
    this.date = date;
    [this.fromMs, this.untilMs] = [date, addDays(date, 1)].map(startOf);
  }

  get isLoaded() {
    return Boolean(this.#rides.value && this.#shifts.value);
  }

  get problem() {
    return this.#rides.problem ?? this.#shifts.problem;
  }

  get changes() {
    return this.isLoaded || this.problem ? this.#told + this.#rides.changes + this.#shifts.changes : 0;
  }

  get shifts() {
    return this.#shifts.value;
  }

  /** The rides, by their pick-ups. */
  rides() {
    const own = [...this.#known.values()].filter((it) => this.#holds(it));
    const timed = own.map((ride) => [Date.parse(startOfRide(ride)) || 0, ride]);
    return timed.sort(([a], [b]) => a - b).map(([, ride]) => ride);
  }

  /** Estimates drift a little and details are erased with no notice, so it reads each minute. */
  refresh(screen) {
    this.#rides.refresh(screen, Math.floor(performance.now() / MINUTE_MS));
    this.#shifts.refresh(screen, screen.area.fleetVersion);
    if (this.#told === this.#heard || performance.now() < this.#quietUntil) return;
    [this.#told, this.#quietUntil] = [this.#heard, performance.now() + QUIET_MS_PER_RIDE * this.#known.size];
  }

  outdate() {
    this.#rides.outdate();
  }

  take(ride) {
    const known = this.#known.get(ride.request_id);
    if (known ? ride.version < known.version : !(timeOf(ride) && this.#holds(ride))) return;
    this.#known.set(ride.request_id, ride);
    this.#heard++;
  }

  #holds(ride) {
    const ms = Date.parse(timeOf(ride));
    return !(ms < this.fromMs || ms >= this.untilMs); // One with no time is where the API puts it.
  }

  async #readRides(area) {
    const before = new Map(this.#known);
    const rides = await getAll(`v1/days/${this.date}/rides?${localQuery(area)}`);
    for (const [id, ride] of before) if (this.#known.get(id) === ride) this.#known.delete(id);
    for (const ride of rides) {
      const heard = this.#known.get(ride.request_id) ?? area.rides.get(ride.request_id);
      this.#known.set(ride.request_id, heard?.version > (ride.version ?? 0) ? heard : ride);
    }
    return true;
  }
}
