// Sends the phone's position while the vehicle is on shift. One that fails is not repeated.

import { path, send } from "../api.js";

const EVERY_MS = 5000;
const ASK_AGAIN_MS = 12_000; // A phone that stands still tells nothing new, until it is asked anew.
const LOST_MS = 30_000;
const MOVING_M_PER_S = 1;

export class Tracker {
  isDenied = false;
  #clock;
  #vehicleId = null;
  #watch = null;
  #fix = null; // {coords, timeMs, isSent}
  #heardAt = 0;
  #askedAt = 0;
  #timer = null;

  constructor(clock) {
    this.#clock = clock;
  }

  get isLost() {
    return this.#vehicleId !== null && performance.now() - this.#heardAt > LOST_MS;
  }

  /** Report for a vehicle; or with null, for none. */
  follow(vehicleId) {
    if (vehicleId === this.#vehicleId || !isSecureContext) return;
    [this.#vehicleId, this.#fix, this.#heardAt, this.isDenied] = [vehicleId, null, performance.now(), false];
    clearInterval(this.#timer);
    this.ask();
    if (vehicleId !== null) this.#timer = setInterval(() => this.#report(), EVERY_MS);
  }

  ask() {
    if (this.#watch !== null) navigator.geolocation.clearWatch(this.#watch);
    [this.#watch, this.#askedAt] = [null, performance.now()];
    if (this.#vehicleId === null) return;
    const onError = (error) => (this.isDenied = error.code === error.PERMISSION_DENIED);
    this.#watch = navigator.geolocation.watchPosition((fix) => this.#take(fix), onError, { enableHighAccuracy: true });
  }

  #take({ coords }) {
    const isFirst = !this.#fix;
    [this.#fix, this.#heardAt, this.isDenied] = [{ coords, timeMs: this.#clock.now() }, performance.now(), false];
    if (isFirst) this.#report();
  }

  #report() {
    if (this.isDenied) return;
    if (performance.now() - Math.max(this.#heardAt, this.#askedAt) > ASK_AGAIN_MS) this.ask();
    const fix = this.#fix;
    // An old fix still holds for a van that stands, but not for one that drives into a tunnel.
    if (!fix || this.isLost || (fix.isSent && fix.coords.speed > MOVING_M_PER_S)) return;
    const { latitude, longitude, heading, accuracy } = fix.coords;
    const body = {
      kind: "position",
      position: { lat: latitude, lon: longitude },
      heading: Number.isFinite(heading) && heading >= 0 ? heading : undefined,
      accuracy_m: accuracy,
      time: new Date(fix.isSent ? this.#clock.now() : fix.timeMs).toISOString(),
    };
    fix.isSent = true;
    const url = path`v1/vehicles/${this.#vehicleId}/reports`;
    send("POST", url, { body, signal: AbortSignal.timeout(EVERY_MS) }).catch(() => {});
  }
}
