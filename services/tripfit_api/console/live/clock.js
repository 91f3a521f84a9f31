// An area's time, between the moments at which the server tells it.

const CATCH_UP_MS = 1100; // A little over the time between two readings.
const DRIFT_MS = 1500;

export class Clock {
  replay = false;
  #told = null;
  #toldAt = 0;
  #from = 0;

  /** Take a reading. The browser's own clock may be wrong, so only its pace is used. */
  set(time, replay) {
    const told = time ? Date.parse(time) : null;
    const shown = this.now();
    // Readings come late by varying amounts, and following each would make vehicles stutter.
    if (!replay && !this.replay && shown !== null && Math.abs(told - shown) < DRIFT_MS) return;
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
