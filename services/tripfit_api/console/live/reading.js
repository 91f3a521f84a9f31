// Something that a page reads from the API, and reads again when it may have changed.

const RETRY_MS = 3000;

export class Reading {
  value = null;
  problem = null;
  changes = 0;
  #read;
  #restMs;
  #version = null;
  #isReading = false;
  #restUntil = 0;

  /** After each reading it rests, however often the version changes. */
  constructor(read, restMs = 0) {
    this.#read = read;
    this.#restMs = restMs;
  }

  outdate() {
    [this.#version, this.#restUntil] = [null, 0];
  }

  /** Read, unless that has been done for this version of whatever the value depends on. */
  async refresh(screen, version = 0) {
    if (this.#isReading || version === this.#version || performance.now() < this.#restUntil) return;
    [this.#isReading, this.#version] = [true, version];
    try {
      [this.value, this.problem] = [await this.#read(screen.area), null];
      this.#restUntil = performance.now() + this.#restMs;
    } catch (error) {
      [this.problem, this.#version, this.#restUntil] = [error.message, null, performance.now() + RETRY_MS];
    }
    this.#isReading = false;
    this.changes++;
    screen.render();
  }
}
