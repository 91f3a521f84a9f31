// The right panel for a new booking: two points on the map, a quote, and the request.

import { call } from "../api.js";
import { el } from "../dom.js";
import { button, facts, field, note, title } from "./parts.js";
import { endPins } from "./ride.js";
import { clockTime, words } from "./words.js";

const HINTS = ["Click the map where the rider gets on.", "Now click where the rider gets off."];

export class BookingPanel {
  places = [];
  #quote = null;
  #asked = null;
  // Made once, so that sending the form twice books one ride.
  #id = `console-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;

  get hint() {
    return HINTS[this.places.length];
  }

  /** The request, from the form's fields. */
  request(area, { passengers = 1, wheelchairs = 0, time, deadline, reference } = {}) {
    const [pickup, dropoff] = this.places.map((place) => area.map.unproject(place));
    return {
      request_id: reference || this.#id,
      pickup,
      dropoff,
      passengers: Number(passengers),
      wheelchairs: Number(wheelchairs),
      pickup_time: time ? new Date(time) : undefined,
      arrive_by: deadline ? new Date(deadline) : undefined,
      // On a replay's clock, a request without this would move time on to its pick-up.
      booked_at: (time || deadline) && area.clock.replay && area.clock.now() ? new Date(area.clock.now()) : undefined,
    };
  }

  async askForQuote(area, fields) {
    const body = { ...this.request(area, fields), request_id: undefined, booked_at: undefined };
    [this.#quote, this.#asked] = [null, body];
    const quote = await call("POST", "v1/quotes", { body }).catch((error) => ({ problem: error.message }));
    if (this.#asked === body) this.#quote = quote;
  }

  view(area) {
    if (this.hint) return el("section", title("Book a ride"), el("p", this.hint), note("With the keyboard: move the map with the arrows, and press Enter."));
    const places = { type: "number", min: 0, required: true };
    return el(
      "section",
      title("Book a ride"),
      el(
        "form.fields",
        { "data-action": "book", "data-change": "quote" },
        field("label", "Passengers", { name: "passengers", value: 1, ...places }),
        field("label", "Wheelchairs", { name: "wheelchairs", value: 0, ...places }),
        field("label.wide", "Pick-up time, if not now", { name: "time", type: "datetime-local" }),
        field("label.wide", "Or arrive by", { name: "deadline", type: "datetime-local" }),
        field("label.wide", "Request id", { name: "reference", maxlength: 200, placeholder: this.#id }),
        el("div.quote.wide", { role: "status" }, this.#quoteView(area.clock.now())),
        el("button.primary", "Book"),
        button("button", "startBooking", "", "Other points"),
      ),
    );
  }

  focus() {
    return { pins: endPins(this.places) };
  }

  #quoteView(nowMs) {
    const quote = this.#quote;
    if (!quote) return note("Asking for times…");
    if (quote.problem || quote.reason) return el("p.problem", quote.problem ?? words(quote.reason));
    return facts([
      ["Pick-up at about", clockTime(quote.pickup_time, nowMs)],
      ["Drop-off at about", clockTime(quote.dropoff_time, nowMs)],
    ]);
  }
}
