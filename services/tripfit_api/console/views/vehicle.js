// The panel for a vehicle: its next stops, and all that can be done about it.

import { call, path } from "../api.js";
import { el } from "../dom.js";
import { ShiftPanel, shiftsOn } from "../fleet/shift.js";
import { dayAt } from "../time.js";
import { announce, confirmed } from "./dialogs.js";
import { button, facts, note, own, pill, rideLink, slot, title } from "./parts.js";
import { clockTime, duration, minuteTime, number, party, words } from "./words.js";

const SOON_MS = 90 * 60_000;

export class VehiclePanel {
  constructor(id) {
    this.id = id;
  }

  view(area, { isOperator }) {
    const vehicle = area.vehicles.get(this.id);
    if (!vehicle) return el("section", title(this.id), note("It is not in this area's fleet, or not yet."));
    const { plan, state, aboard } = vehicle;
    const nowMs = area.clock.now();
    const stops = plan.stops.map((stop, k) => stopView(stop, k + 1, nowMs));
    return [
      el(
        "section",
        title(this.id),
        el("div.pills", vehiclePills(vehicle)),
        slot(
          plan.activity === "silent" && [
            el("p.problem", "It has stopped reporting, and gets no new riders. Ring the driver. If only the phone has failed, let it go by the plan."),
            el("div.buttons", button("button", "trustPlan", null, "Go by the plan")),
          ],
        ),
        facts([
          ["On board", number(aboard)],
          ["Seats", number(plan.capacity)],
          ["Wheelchair places", number(plan.wheelchair_places)],
          ["Shift starts", minuteTime(plan.shift_start, nowMs)],
          ["Shift ends", minuteTime(plan.shift_end, nowMs)],
        ]),
        el(
          "div.buttons",
          button("button", "changeVehicle", this.id, "Change"),
          button("button", "editRoster", this.id, "Roster"),
          plan.shift_start && !plan.retired && button("button", "openShift", null, "This shift"),
          isOperator && button("button", "makeKey", this.id, "Driver's link"),
        ),
        el(
          "div.buttons",
          plan.retired ? button("button", "bringBack", null, "Return to service") : button("button", "retire", null, "Take out of service"),
          state !== "retired" && button("button.danger", "breakDown", null, "Breakdown"),
        ),
      ),
      el(
        "section",
        el("h3", "Schedule"),
        stops.length ? el("ol.stops", stops) : note("No stops are planned."),
        plan.more > 0 && note(`Later stops: ${number(plan.more)}`),
      ),
    ];
  }

  focus(area) {
    const vehicle = area.vehicles.get(this.id);
    const pin = (stop, k) => ({ ...area.map.project(stop), kind: stop.kind, label: k + 1 });
    return vehicle && { vehicle, pins: vehicle.plan.stops.map(pin) };
  }

  async openShift(screen) {
    const start = screen.area.vehicles.get(this.id).plan.shift_start;
    const shifts = await shiftsOn(screen.area, dayAt(start));
    const shift = shifts.find((it) => it.vehicle_id === this.id && it.shift_start === start);
    if (!shift) throw new Error(`${this.id} no longer has this shift.`);
    screen.open(new ShiftPanel(shift));
  }

  async retire() {
    const consequence = "It finishes the stops that it has, those of later days too, and gets no new riders.";
    if (await confirmed(`Take ${this.id} out of service?`, consequence, "Take it out")) {
      announce(await call("DELETE", path`v1/vehicles/${this.id}`), `${this.id} gets no new riders.`);
    }
  }

  async breakDown() {
    const consequence = "It stops where it stands. Other vehicles take its riders, if they can.";
    if (await confirmed(`Has ${this.id} broken down?`, consequence, "Report the breakdown")) {
      announce(await call("POST", path`v1/vehicles/${this.id}/breakdown`, { body: {} }), `${this.id} has stopped.`);
    }
  }

  bringBack() {
    return this.#change({ retired: false }, `${this.id} is back in service.`);
  }

  trustPlan() {
    return this.#change({ confirm_stops: false }, `${this.id} is taken to follow its plan, until its driver opens their page anew.`);
  }

  async #change(body, done) {
    announce(await call("PATCH", path`v1/vehicles/${this.id}`, { body }), done);
  }
}

export function vehiclePills({ state, plan }) {
  return [
    pill(state === "retired" && !plan.retired ? "off_shift" : state),
    plan.activity === "silent" && pill("silent"),
    plan.retired && state !== "retired" && el("span.pill", "No new riders"),
  ];
}

function stopView(stop, place, nowMs) {
  const lateMs = Date.parse(stop.time) - Date.parse(stop.latest);
  const untilMs = Date.parse(stop.time) - nowMs;
  return el(
    "li",
    el(`b.badge.${stop.kind}`, place),
    el("span", words(stop.kind), " ", stop.request_id && rideLink(stop.request_id, stop.rider?.name || stop.request_id)),
    el("span.time", (untilMs < SOON_MS ? clockTime : minuteTime)(stop.time, nowMs)),
    el("span.quiet", stop.name && el("p", own(stop.name)), party(stop)),
    lateMs > 0
      ? el("span.quiet.time.late", `${duration(lateMs)} late`)
      : el("span.quiet.time", untilMs < SOON_MS && `in ${duration(untilMs)}`),
  );
}
