// Sends the taps one by one, and then fetches the plan. As one loop does both, no plan is older than a tap.

import { ApiError, call, get, path } from "../api.js";
import { openStream } from "../live/stream.js";

const STOPS = 10;
const ANSWER_MS = 10_000;
const RETRY_MS = 3000;
const REFRESH_MS = 30_000; // For a proxy that holds the stream back, and for the clock.
const SILENCE_MS = 30_000; // A driver's stream may say nothing for 20 seconds.
const REFUSALS = [403, 404, 409, 422];

const inTime = () => AbortSignal.timeout(ANSWER_MS);

export class Sync {
  problem = null; // Why the last try failed.
  isHeard = false;
  #round;
  #signal;
  #hooks;
  #isWanted = false;
  #wake = () => {};
  #confirms = false;

  /** `onPlan` gets each answer of /v1/driver, and `onChange` is called after every step. */
  constructor(round, signal, hooks) {
    [this.#round, this.#signal, this.#hooks] = [round, signal, hooks];
    this.#run();
    this.#listen();
  }

  soon() {
    this.#isWanted = true;
    this.#wake();
  }

  async #run() {
    while (!this.#signal.aborted) {
      this.#isWanted = false;
      try {
        await this.#sendTaps();
        await this.#fetchPlan();
        this.problem = null;
      } catch (error) {
        // Anything else is an answer that was cut off, or a hotspot's page in place of one.
        this.problem = error instanceof ApiError ? error : new ApiError(0, error.message);
      }
      this.#hooks.onChange();
      if (this.#isWanted) continue;
      await new Promise((resolve) => {
        this.#wake = resolve;
        setTimeout(resolve, this.problem ? RETRY_MS : REFRESH_MS);
      });
    }
  }

  async #sendTaps() {
    while (this.#round.unsent.length && !this.#signal.aborted) {
      const { vehicleId, report } = this.#round.unsent[0];
      try {
        const url = path`v1/vehicles/${vehicleId}/reports?stops=1`;
        const answer = await call("POST", url, { body: report, signal: inTime() });
        if (answer.status === "pending") throw new ApiError(503, "The dispatcher is busy.");
        this.#round.settle();
      } catch (error) {
        if (!REFUSALS.includes(error.status)) throw error;
        this.#round.settle(error.message);
      }
      this.#hooks.onChange();
    }
  }

  async #fetchPlan() {
    const view = await get(`v1/driver?stops=${STOPS}`, inTime());
    if (this.#round.unsent.length || this.#signal.aborted) return;
    this.isHeard = true;
    this.#hooks.onPlan(view);
    const { vehicle_id, confirm_stops } = view.vehicle;
    if (!(this.#confirms || confirm_stops)) {
      await call("PATCH", path`v1/vehicles/${vehicle_id}`, { body: { confirm_stops: true }, signal: inTime() });
    }
    this.#confirms = true; // Should the desk turn it off again, it has its reasons.
  }

  /** The stream only tells when to look. */
  async #listen() {
    while (!this.#signal.aborted) {
      try {
        const notices = await openStream(this.#signal, { stops: STOPS, silenceMs: SILENCE_MS });
        this.soon();
        for await (const _ of notices) this.soon();
      } catch {
        if (!this.problem) this.soon();
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }
}
