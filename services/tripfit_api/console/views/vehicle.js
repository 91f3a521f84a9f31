// The right panel for a vehicle: its schedule, and taking it out of service.

import { el } from "../dom.js";
import { button, facts, note, pill, rideLink, title } from "./parts.js";
import { clockTime, duration, number, party, words } from "./words.js";

export class VehiclePanel {
  constructor(id) {
    this.id = id;
  }

  view(area) {
    const vehicle = area.vehicles.get(this.id);
    if (!vehicle) return el("section", title(`Vehicle ${this.id}`), note("This area has no such vehicle."));
    const { plan, state, aboard } = vehicle;
    const stops = plan.stops.map((stop, k) => stopView(stop, k + 1, area.clock.now()));
    return [
      el(
        "section",
        title(`Vehicle ${this.id}`),
        el(
          "div.pills",
          pill(state),
          plan.activity === "silent" && pill("silent"),
          plan.retired && state !== "retired" && el("span.pill", "No new riders"),
        ),
        facts([
          ["On board", number(aboard)],
          ["Seats", number(plan.capacity)],
          ["Wheelchair places", number(plan.wheelchair_places)],
          ["Shift starts", clockTime(plan.shift_start, area.clock.now())],
          ["Shift ends", clockTime(plan.shift_end, area.clock.now())],
        ]),
        el(
          "div.buttons",
          plan.retired
            ? button("button", "bringBack", this.id, "Return to service")
            : button("button", "retire", this.id, "Take out of service"),
          state !== "retired" && button("button.danger", "breakDown", this.id, "Breakdown"),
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
}

function stopView(stop, place, nowMs) {
  const lateMs = Date.parse(stop.time) - Date.parse(stop.latest);
  return el(
    "li",
    el(`b.badge.${stop.kind}`, place),
    el("span", words(stop.kind), " ", el("span.quiet", party(stop))),
    el("span.time", clockTime(stop.time, nowMs)),
    el("span.quiet", stop.request_id && rideLink(stop.request_id)),
    lateMs > 0
      ? el("span.quiet.time.late", `${duration(lateMs)} late`)
      : el("span.quiet.time", `in ${duration(Date.parse(stop.time) - nowMs)}`),
  );
}
