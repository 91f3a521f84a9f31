// Reads /v1/events with fetch, since EventSource cannot send a key.

import { ApiError, send } from "../api.js";

const SILENCE_MS = 8000; // The server says something every three seconds.

/** Connect, and return the notices as [kind, notice]. None from now on is missed. */
export async function openStream(signal, { stops = 1, silenceMs = SILENCE_MS } = {}) {
  const silent = new AbortController();
  async function inTime(promise) {
    const timer = setTimeout(() => silent.abort(), silenceMs);
    return promise.finally(() => clearTimeout(timer));
  }

  const options = { signal: AbortSignal.any([signal, silent.signal]) };
  const response = await inTime(send("GET", `v1/events?stops=${stops}`, options));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  async function read() {
    const { value } = await inTime(reader.read()).catch(() => ({}));
    if (value === undefined) throw new ApiError(0, "The connection was lost.");
    return value;
  }

  return notices(await read(), read); // The server is listening once it has said anything.
}

async function* notices(text, read) {
  for (;;) {
    const events = text.split("\n\n");
    text = events.pop();
    for (const event of events) {
      const found = /^event: (\w+)\ndata: ([^\n]*)/.exec(event);
      if (found) yield [found[1], JSON.parse(found[2])];
    }
    text += await read();
  }
}
