// Who has lost their place to a change of shifts, and so may need a call.

import { el } from "../dom.js";
import { note, title } from "../views/parts.js";
import { rideList, route, startOfRide } from "../views/rides.js";
import { duration, minuteTime, number } from "../views/words.js";

export class DisplacedPanel {
  isKept = true;
  #rides = new Map(); // The area forgets those that are cancelled.

  constructor(heading, { moved, unplaced }) {
    this.heading = heading;
    this.moved = moved;
    this.unplaced = unplaced;
  }

  #ride(area, id) {
    const known = this.#rides.get(id);
    const ride = area.rides.get(id) ?? { ...known, request_id: id, state: known ? "ended" : "pending", at_risk: false };
    if (area.rides.has(id)) this.#rides.set(id, ride);
    return ride;
  }

  view(area) {
    const lateS = new Map(this.moved.map((it) => [it.request_id, it.late_s]));
    const remark = (ride) =>
      [
        minuteTime(startOfRide(ride), area.clock.now()),
        ride.vehicle_id && `with ${ride.vehicle_id}`,
        lateS.get(ride.request_id) > 0 && `${duration(1000 * lateS.get(ride.request_id))} late`,
        ride.request?.rider?.phone,
      ]
        .filter(Boolean)
        .join(" · ");
    const group = (heading, advice, ids) =>
      ids.length > 0 &&
      el(
        "section",
        { "aria-label": heading },
        el("h3", `${heading} · ${number(ids.length)}`),
        note(advice),
        rideList(ids.map((id) => this.#ride(area, id)), remark, route),
      );
    const ids = [...lateS.keys()];
    return [
      el("section", title(this.heading), ids.length + this.unplaced.length === 0 && note("No rider had to be moved.")),
      group("Could not be moved", "They stay booked, with no vehicle. Ring them, or add a shift.", this.unplaced),
      group("Moved, but late", "No vehicle can come in time. Ring them.", ids.filter((id) => lateS.get(id) > 0)),
      group("Moved", "Their promise holds.", ids.filter((id) => !lateS.get(id))),
    ];
  }
}
