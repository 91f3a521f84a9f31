// The form that changes a booking. It sends only what differs, so that a new phone keeps the promise.

import { call, path } from "../api.js";
import { el } from "../dom.js";
import { announce } from "../views/dialogs.js";
import { slot } from "../views/parts.js";
import { fieldsOfRide, requestOf, riderOf } from "./draft.js";
import { TripForm } from "./trip-form.js";

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export class ChangeForm extends TripForm {
  #before;

  constructor(area, ride) {
    super(area, fieldsOfRide(ride), ride.state === "scheduled" ? "hour" : "name");
    this.ride = ride;
    this.id = ride.request_id;
    this.#before = this.#body(area);
  }

  view(area) {
    const { state, return_id: back, outward_id: there } = this.ride;
    const fields = [
      this.riderView(),
      slot(state === "scheduled" && [this.placesView(area), this.timeView(area, "Day", { mayBeNow: true })]),
      this.notesView(),
      (back || there) && el("p.quiet.wide", `The way ${back ? "back" : "there"} is a ride of its own, and stays as it is.`),
    ];
    const idle = "If the change does not fit, the booking stays as it is.";
    return this.frame("Change the ride", "Save the change", fields, this.offerView(area, "Change to", idle));
  }

  #body(area) {
    return { pickup_time: null, arrive_by: null, ...requestOf(this, area), rider: riderOf(this.fields) };
  }

  async save(screen) {
    const changes = Object.entries(this.#body(screen.area)).filter(([name, it]) => !same(it, this.#before[name]));
    try {
      if (changes.length) {
        announce(await call("PATCH", path`v1/requests/${this.id}`, { body: Object.fromEntries(changes) }), "The ride is changed.");
      }
    } catch (error) {
      if (!error.answer?.reason) throw error;
      this.refuse(error.answer);
      throw new Error("The booking stays as it was.");
    }
    screen.close(this, screen.panelFor.ride(this.id));
  }
}
