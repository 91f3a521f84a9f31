// The panel for a weekly trip: its rule, and what has become of each day.

import { call, path } from "../api.js";
import { fieldsOfWeekly } from "../booking/draft.js";
import { BookingForm } from "../booking/new.js";
import { whyNot } from "../booking/offer.js";
import { el } from "../dom.js";
import { loadWeeklyTrips } from "../live/following.js";
import { endPins } from "../map/pins.js";
import { weekdayOf } from "../time.js";
import { announce, confirmed } from "../views/dialogs.js";
import { button, facts, field, note, own, phoneLink, rideLink, slot, title } from "../views/parts.js";
import { placeName, startOfRide } from "../views/rides.js";
import { longDay, minuteTime, party, shortDay, weekdays, words } from "../views/words.js";
import { WeeklyForm } from "./form.js";
import { setSkipped } from "./saving.js";
import { hoursOf, weeklyName } from "./words.js";

export class WeeklyPanel {
  constructor(id) {
    this.id = id;
  }

  onOpen({ area }) {
    return loadWeeklyTrips(area);
  }

  #state(area) {
    return area.weeklyTrips.find((it) => it.weekly_trip_id === this.id);
  }

  view(area) {
    const state = this.#state(area);
    if (!state) return el("section", title("Weekly trip"), note("It has been ended, or is not stored yet."));
    const { trip, bookings } = state;
    const skipped = (trip.except_dates ?? []).filter((day) => day >= area.today() && !bookings.some((it) => it.date === day));
    const days = [...bookings, ...skipped.map((date) => ({ date }))].sort((a, b) => a.date.localeCompare(b.date));
    return [
      el(
        "section",
        title(weeklyName(state)),
        el("p", el("b", weekdays(trip.weekdays)), ` ${hoursOf(trip)}`),
        facts([
          ["From", own(placeName(trip, "pickup"))],
          ["To", own(placeName(trip, "dropoff"))],
          ["Phone", trip.rider?.phone && phoneLink(trip.rider.phone)],
          ["Party", party({ passengers: 1, ...trip })],
          ["First day", trip.first_date > area.today() && shortDay(trip.first_date)],
          ["Last day", trip.last_date && longDay(trip.last_date)],
        ]),
        slot(trip.rider?.notes && el("p.notes", { dir: "auto" }, trip.rider.notes)),
        el("div.buttons", button("button", "change", null, "Change"), button("button.danger", "end", null, "End this weekly trip")),
      ),
      el(
        "section",
        el("h3", "Days to come"),
        days.length ? el("ul.days", days.map((it) => dayView(area, it))) : note("No day is near enough to be booked yet."),
        el(
          "form.beside",
          { "data-action": "skipLater" },
          field("label", "A later day to skip", { type: "date", name: "day", min: area.today(), required: true }),
          el("button", "Skip it"),
        ),
      ),
    ];
  }

  focus(area) {
    const state = this.#state(area);
    return state && { pins: endPins(area, state.trip) };
  }

  change(screen) {
    screen.open(new WeeklyForm(screen.area, this.#state(screen.area)));
  }

  async skip({ area }, day) {
    // Its place may be gone by the time that a slip is noticed.
    if (await confirmed(`Skip ${longDay(day)}?`, "That day's rides are cancelled. The other days stay.", "Skip the day")) {
      await setSkipped(area, this.id, day, true, `${shortDay(day)} is skipped.`);
    }
  }

  skipLater(screen, _, { day }) {
    const { trip } = this.#state(screen.area);
    if (!trip.weekdays.includes(weekdayOf(day))) throw new Error(`This trip does not run on ${longDay(day)}.`);
    return this.skip(screen, day);
  }

  restore({ area }, day) {
    return setSkipped(area, this.id, day, false, `${shortDay(day)} is back.`);
  }

  /** Book the day by itself. Then the rule must leave it out, or it would be booked twice. */
  bookOtherTime(screen, day) {
    const { area } = screen;
    const skip = () => setSkipped(area, this.id, day, true, `${shortDay(day)} is booked by itself.`);
    screen.open(new BookingForm(area, { ...fieldsOfWeekly(this.#state(area).trip), day }, "hour", skip));
  }

  async end(screen) {
    const question = ["End the weekly trip of ", own(weeklyName(this.#state(screen.area))), "?"];
    if (!(await confirmed(question, "All its rides to come are cancelled.", "End it"))) return;
    announce(await call("DELETE", path`v1/weekly-trips/${this.id}`), "The weekly trip is ended.");
    await loadWeeklyTrips(screen.area);
    screen.close(this);
  }
}

function dayView(area, { date, request_id: id, is_decided: isDecided, rejection }) {
  const act = (action, label) => button("button.link", action, date, { "aria-label": `${label}: ${shortDay(date)}` }, label);
  const row = (...cells) => el("li", el("b", shortDay(date)), cells);
  if (!id) return row(el("span.quiet", "Skipped"), act("restore", "Put back"));
  if (rejection) return row(el("span.problem", whyNot(rejection), " ", act("bookOtherTime", "Book another time")), act("skip", "Skip"));
  if (!isDecided) return row(el("span.quiet", "Being booked…"), act("skip", "Skip"));
  const ride = area.rides.get(id);
  const isAhead = ride?.state === "scheduled";
  const planned = isAhead && `${minuteTime(startOfRide(ride), startOfRide(ride))} · ${ride.vehicle_id ?? "no vehicle"}`;
  return row(el("span", rideLink(id, planned || (ride ? words(ride.state) : "Over or cancelled"))), isAhead ? act("skip", "Skip") : el("span"));
}
