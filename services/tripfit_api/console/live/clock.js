// An area's time, between the moments at which the server tells it.

const CATCH_UP_MS = 1100; // A little over the time between two readings.
const SLOWEST_REPLY_MS = 10_000;

export class Clock {
  replay = false;
  #told = null;
  #toldAt = 0;
  #from = 0;

  /** Take a reading. The browser's own clock may be wrong, so only its pace is used. */
  set(time, replay) {
    const told = time ? Date.parse(time) : null;
    const shown = this.now();
    // A reading that is a little behind was only slow to come, and must not turn vehicles back.
    if (!replay && !this.replay && told <= shown && shown - told < SLOWEST_REPLY_MS) return;
    this.#from = Math.min(shown ?? told, told);
    [this.replay, this.#told, this.#toldAt] = [replay, told, performance.now()];
  }

  /** Milliseconds since 1970, or null. A replay glides up to the latest reading, and waits there. */
  now() {
    if (this.#told === null) return null;
    const passedMs = performance.now() - this.#toldAt;
    if (!this.replay) return this.#told + passedMs;
    return this.#from + (this.#told - this.#from) * Math.min(passedMs / CATCH_UP_MS, 1);
  }
}
