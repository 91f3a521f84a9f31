// The form for a weekly trip, a new one or one that runs.

import { fieldsOfWeekly, firstWeeklyDay, newId, requestOf, weeklyTripOf } from "../booking/draft.js";
import { TripForm } from "../booking/trip-form.js";
import { readWeeklyTrip, saveWeeklyTrip } from "./saving.js";

export class WeeklyForm extends TripForm {
  constructor(area, state) {
    const { trip } = state ?? {};
    const fields = trip && { ...fieldsOfWeekly(trip), day: trip.first_date ?? "", lastDay: trip.last_date ?? "" };
    super(area, { ...fields, isWeekly: true }, trip ? "hour" : "name");
    this.isNew = !trip;
    this.id = state?.weekly_trip_id ?? newId("desk");
  }

  view(area) {
    const fields = [
      this.riderView(),
      this.placesView(area),
      this.timeView(area, "First day"),
      this.weeklyView(),
      this.returnView(area),
      this.notesView(),
    ];
    const idle = this.isNew ? "The first day's times show here." : "With new times, places or party, each day is booked anew, and may not fit.";
    return this.frame(this.isNew ? "New weekly trip" : "Change the weekly trip", "Save the weekly trip", fields, this.offerView(area, "Take", idle));
  }

  /** The rides of one that runs would stand in their own way. */
  toQuote(area) {
    return this.isNew ? requestOf(this, area, firstWeeklyDay(this, area)) : null;
  }

  async save(screen) {
    const trip = weeklyTripOf(this);
    const { except_dates, app } = (this.isNew ? null : (await readWeeklyTrip(this.id)).trip) ?? {};
    await saveWeeklyTrip(screen.area, this.id, { ...trip, except_dates, app });
    screen.close(this, screen.panelFor.weeklyTrip(this.id));
  }
}
