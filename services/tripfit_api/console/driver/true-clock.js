// The server's time, on a phone whose own may be wrong. The difference outlasts a reload.

const JUMP_MS = 2000;

export class TrueClock {
  #phoneMs = Date.now();
  #runningMs = performance.now();
  #mayHaveSlept = false;

  constructor({ aheadMs = 0, replayMs = null, zone = null } = {}) {
    Object.assign(this, { aheadMs, replayMs, zone });
    document.addEventListener("visibilitychange", () => (this.#mayHaveSlept = true));
  }

  /** Take a reading. It was made a moment ago, so no tap gets a time that is yet to come. */
  set({ kind, time, timezone }) {
    this.now();
    this.zone = timezone;
    this.replayMs = kind === "replay" && time ? Date.parse(time) : null;
    if (time) this.aheadMs = Date.parse(time) - Date.now();
  }

  /** Only the phone's clock runs on while it sleeps, but that one can also be set. */
  now() {
    const [phoneMs, runningMs] = [Date.now(), performance.now()];
    const jumpMs = phoneMs - this.#phoneMs - (runningMs - this.#runningMs);
    if (jumpMs < -JUMP_MS || (jumpMs > JUMP_MS && !this.#mayHaveSlept)) this.aheadMs -= jumpMs;
    [this.#phoneMs, this.#runningMs, this.#mayHaveSlept] = [phoneMs, runningMs, document.hidden];
    return this.replayMs ?? Math.round(phoneMs + this.aheadMs);
  }
}
