// The form for a new booking: one ride, perhaps with its return, perhaps every week.

import { call } from "../api.js";
import { el } from "../dom.js";
import { isDay, weekdayOf } from "../time.js";
import { announce } from "../views/dialogs.js";
import { slot } from "../views/parts.js";
import { minuteTime } from "../views/words.js";
import { saveWeeklyTrip } from "../weekly/saving.js";
import { firstWeeklyDay, newId, requestOf, riderOf, weeklyTripOf } from "./draft.js";
import { TripForm } from "./trip-form.js";

export class BookingForm extends TripForm {
  // Kept until there is a decision, so that sending the form twice books one ride.
  #id = newId("desk");

  /** `onBooked` is awaited once the ride is accepted. */
  constructor(area, fields = {}, first = "name", onBooked = null) {
    super(area, fields, first);
    this.onBooked = onBooked;
  }

  view(area) {
    const { isWeekly } = this.fields;
    const fields = [
      this.riderView(),
      this.placesView(area),
      this.timeView(area, isWeekly ? "First day" : "Day", { mayBeNow: true }),
      this.returnView(area),
      slot(!this.onBooked && this.check("label.wide", "Repeat every week", "isWeekly", { disabled: !area.timezone })),
      slot(!area.timezone && el("p.quiet.wide", "Weekly trips need the area's --timezone."), isWeekly && this.weeklyView()),
      this.notesView(),
      el("details.wide", el("summary", "More"), this.input("label", "Request id", "reference", { maxlength: 150, placeholder: this.#id })),
    ];
    return this.frame("Book a ride", isWeekly ? "Book every week" : "Book", fields, this.offerView(area, "Book", "The times show here."));
  }

  onChange(screen, name) {
    const { day, weekdays } = this.fields;
    if (name === "isWeekly" && !weekdays.length && isDay(day)) this.fields.weekdays = [weekdayOf(day)];
    super.onChange(screen, name);
  }

  toQuote(area) {
    return requestOf(this, area, this.fields.isWeekly ? firstWeeklyDay(this, area) : undefined);
  }

  async save(screen) {
    const { area } = screen;
    const id = this.fields.reference.trim() || this.#id;
    if (this.fields.isWeekly) {
      await saveWeeklyTrip(area, id, weeklyTripOf(this));
      return screen.close(this, screen.panelFor.weeklyTrip(id));
    }
    const body = { request_id: id, ...requestOf(this, area), rider: riderOf(this.fields) };
    // On a replay's clock, a request without this would move time on to its pick-up.
    if (area.clock.replay && area.clock.now() && (body.pickup_time || body.arrive_by)) body.booked_at = new Date(area.clock.now());
    const decision = await call("POST", "v1/requests", { body });
    if (decision.status === "rejected") {
      [this.#id, this.fields.reference] = [newId("desk"), ""]; // An id gets only one decision.
      return this.refuse(decision);
    }
    const isBooked = announce(decision, `Booked. ${decision.vehicle_id} comes at about ${minuteTime(decision.pickup_time, area.clock.now())}.`);
    if (isBooked) await this.onBooked?.();
    screen.close(this, screen.panelFor.ride(id));
  }
}
