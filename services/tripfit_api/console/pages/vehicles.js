// The vehicles, each with its shifts of one week.

import { el } from "../dom.js";
import { shiftButton, shiftHours, shiftsOn } from "../fleet/shift.js";
import { Reading } from "../live/reading.js";
import { addDays, dayAt } from "../time.js";
import { button, note, table, vehicleLink } from "../views/parts.js";
import { vehiclePills } from "../views/vehicle.js";
import { count, number, shortDay } from "../views/words.js";
import { DatedPage, heading, scroller, waiting } from "./page.js";
import { byName } from "./timeline.js";

const MOST_SHOWN = 200;
const REST_MS = 3000;

export class VehiclesPage extends DatedPage {
  #week = new Reading((area) => this.#readWeek(area), REST_MS);

  constructor(date) {
    super("vehicles", date);
  }

  #days(area) {
    return Array.from({ length: 7 }, (_, k) => addDays(this.date(area), k));
  }

  /** For each day, the shifts that start on it, by vehicle. */
  #readWeek(area) {
    const startsOn = (day, { shift_start: start, shift_end: end }) => !start || !end || dayAt(start) === day;
    const read = async (day) => Map.groupBy((await shiftsOn(area, day)).filter((it) => startsOn(day, it)), (it) => it.vehicle_id);
    return Promise.all(this.#days(area).map(read));
  }

  refresh(area, screen) {
    this.#week.refresh(screen, `${area.fleetVersion} ${this.date(area)}`);
  }

  stamp() {
    return [super.stamp(), this.#week.changes];
  }

  view(area, { panel }) {
    const vehicles = [...area.vehicles.values()].sort((a, b) => a.plan.retired - b.plan.retired || byName(a.id, b.id));
    const columns = ["Vehicle", ["Now", "spare"], ...this.#days(area).map((it) => (it === area.today() ? "Today" : shortDay(it))), "Roster"];
    const rows = vehicles.slice(0, MOST_SHOWN).map((it) => this.#row(it, it.id === panel.id));
    return [
      heading("Vehicles", "Open a shift to take a vehicle off it.", this.stepper(area, "week", 7), button("button", "addVehicle", null, "Add a vehicle")),
      waiting(this.#week, true),
      rows.length ? scroller("Vehicles and their shifts", table("table.list.of-vehicles", "Vehicles", columns, rows)) : el("div.card.empty", note("No vehicle yet.")),
      vehicles.length > MOST_SHOWN && note(`These are the first ${MOST_SHOWN} of ${number(vehicles.length)}. Find the others by their ids.`),
    ];
  }

  #row(vehicle, isChosen) {
    const { id, plan } = vehicle;
    const size = [count(plan.capacity, "seat"), plan.wheelchair_places > 0 && count(plan.wheelchair_places, "wheelchair")];
    const shifts = (k) => this.#week.value && (this.#week.value[k].get(id)?.map((it) => shiftButton("button.chip", it, {}, shiftHours(it))) ?? el("span.quiet", "Off"));
    return el(
      isChosen ? "tr.chosen" : "tr",
      el("th", { scope: "row" }, vehicleLink(id), el("p.quiet", size.filter(Boolean).join(", "))),
      el("td.spare", el("div.pills", vehiclePills(vehicle))),
      Array.from({ length: 7 }, (_, k) => el("td", shifts(k))),
      el("td", button("button.link", "editRoster", id, { "aria-label": `Edit the roster of ${id}` }, "Edit")),
    );
  }
}
