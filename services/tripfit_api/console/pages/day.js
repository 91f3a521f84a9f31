// A day: a timeline of the vehicles, and a list of the rides.

import { el } from "../dom.js";
import { ACTIVE } from "../live/area.js";
import { MINUTE_MS } from "../time.js";
import { button, note, own, pill, table } from "../views/parts.js";
import { nameOf, shortNames, standingOf, startOfRide } from "../views/rides.js";
import { count, longDay, minuteTime, number, party } from "../views/words.js";
import { DatedPage, heading, waiting } from "./page.js";
import { timelineView } from "./timeline.js";

const ROWS_AT_A_TIME = 100;
const VEHICLES_AT_FIRST = 20;
const FILTERS = {
  Booked: (ride) => !["rejected", "cancelled"].includes(ride.state),
  "To come": (ride) => ACTIVE.includes(ride.state),
  Problems: (ride) => ride.at_risk || ride.promise_broken || ["failed", "no_show", "stranded"].includes(ride.state),
  Cancelled: (ride) => ride.state === "cancelled",
  Rejected: (ride) => ride.state === "rejected",
};

export class DayPage extends DatedPage {
  #filter = null;
  #rows = ROWS_AT_A_TIME;
  #vehicles = VEHICLES_AT_FIRST;

  constructor(date) {
    super("day", date);
  }

  refresh(area, screen) {
    this.day(area).refresh(screen);
  }

  stamp(area) {
    return [this.date(area), this.day(area).changes, this.#filter, this.#rows, this.#vehicles, Math.floor(area.clock.now() / MINUTE_MS)];
  }

  filter(_, name) {
    [this.#filter, this.#rows] = [name, ROWS_AT_A_TIME];
  }

  showMore() {
    this.#rows *= 3;
  }

  showMoreVehicles() {
    this.#vehicles *= 3;
  }

  view(area, { panel }) {
    const day = this.day(area);
    this.#filter ??= day.date === area.today() ? "To come" : "Booked";
    const rides = day.isLoaded ? day.rides() : [];
    const working = new Set(day.shifts?.map((it) => it.vehicle_id)).size;
    const remark = [day.date === area.today() && "Today", count(rides.filter(FILTERS.Booked).length, "ride"), `${count(working, "vehicle")} at work`];
    return [
      heading(
        longDay(day.date),
        day.isLoaded ? remark.filter(Boolean).join(" · ") : "\u00a0",
        this.stepper(area),
        el("a.button", { href: `#manifest/${day.date}` }, "Manifest"),
      ),
      waiting(day, day.isLoaded),
      day.isLoaded && [timelineView(area, day, rides, panel.id, this.#vehicles), this.#filters(rides), this.#list(day, rides, panel.id)],
    ];
  }

  #filters(rides) {
    const filter = ([name, test]) =>
      button("button.chip", "filter", name, { "aria-pressed": String(name === this.#filter) }, `${name} `, el("b", number(rides.filter(test).length)));
    return el("div.pills", { role: "group", "aria-label": "Which rides" }, Object.entries(FILTERS).map(filter));
  }

  #list(day, all, chosenId) {
    const rides = all.filter(FILTERS[this.#filter]);
    if (!rides.length) return el("div.card.empty", note("No such rides on this day."));
    const columns = ["Pick-up", "Rider", "From", "To", ["Arrives", "spare"], ["Party", "spare"], "Vehicle", "State"];
    const rows = rides.slice(0, this.#rows).map((ride) => rideRow(ride, day.fromMs, ride.request_id === chosenId));
    return el(
      "div.card",
      table("table.list.of-rides", "Rides", columns, rows),
      rides.length > this.#rows && el("div.empty", button("button", "showMore", null, `Show more of the ${number(rides.length)} rides`)),
    );
  }
}

function rideRow(ride, dayMs, isChosen) {
  const id = ride.request_id;
  return el(
    isChosen ? "tr.chosen" : "tr",
    { "data-action": "showRide", "data-id": id },
    el("td.when", minuteTime(startOfRide(ride), dayMs)),
    el("td.who", button("button.link", "showRide", id, own(nameOf(ride))), ride.request?.wheelchairs > 0 && el("span.tag", "Wheelchair")),
    shortNames(ride).map((name, k) => el(k ? "td.to" : "td.from", name)),
    el("td.spare", minuteTime(ride.dropoff_time, dayMs)),
    el("td.spare", ride.request && party({ passengers: 1, ...ride.request })),
    el("td.vehicle", ride.vehicle_id),
    el("td.state", pill(standingOf(ride))),
  );
}
