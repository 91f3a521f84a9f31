// The right panel for a request: its times and promises, cancelling it, and moving it.

import { el } from "../dom.js";
import { ACTIVE } from "../live/area.js";
import { button, facts, field, note, pill, title, vehicleLink } from "./parts.js";
import { clockTime, party, words } from "./words.js";

export class RidePanel {
  constructor(id) {
    this.id = id;
  }

  view(area) {
    const ride = area.rides.get(this.id);
    if (!ride) return el("section", title(this.id), note("Waiting for the dispatcher's decision."));
    const isActive = ACTIVE.includes(ride.state);
    const time = (it) => clockTime(it, area.clock.now());
    const stop = (heading, kind, hasHappened) =>
      el("section", el("h3", heading), facts([
        [ride[`${kind}_assumed`] ? "Assumed at" : hasHappened ? "At" : "Expected", time(ride[`${kind}_time`])],
        ["Promised by", time(ride[`${kind}_by`])],
      ]));
    return [
      el(
        "section",
        title(this.id),
        el("div.pills", pill(ride.state), ride.at_risk && pill("risk"), ride.promise_broken && pill("promise_broken")),
        ride.reason && el("p.problem", words(ride.reason)),
        facts([
          ["Vehicle", ride.vehicle_id && vehicleLink(ride.vehicle_id)],
          ["Party", ride.request && party({ passengers: 1, ...ride.request })],
          ["Wished for", time(ride.wished_time)],
          ["Booked through", ride.app],
        ]),
      ),
      ride.pickup_by && stop("Pick-up", "pickup", ride.state !== "scheduled"),
      ride.dropoff_by && stop("Drop-off", "dropoff", ride.state === "completed"),
      isActive && ride.state !== "on_board" && this.#changes(),
      ride.history && el("section", el("h3", "History"), facts(ride.history.map((it) => told(it, time)))),
    ];
  }

  focus(area) {
    const ride = area.rides.get(this.id);
    if (!ride?.request) return null; // One that was cancelled before it came has no places.
    const vehicle = ACTIVE.includes(ride.state) ? area.vehicles.get(ride.vehicle_id) : null;
    const ends = [ride.request.pickup, ride.request.dropoff].map((it) => area.map.project(it));
    return { vehicle, untilMs: Date.parse(ride.dropoff_time), pins: endPins(ends) };
  }

  #changes() {
    return el(
      "section",
      el(
        "form.fields",
        { "data-action": "moveRider", "data-id": this.id, "data-key": this.id },
        field("label", "Move to vehicle", { name: "vehicle_id", required: true }),
        el("button", "Move"),
      ),
      button("button.danger", "cancelRide", this.id, "Cancel this ride"),
    );
  }
}

function told({ kind, by, assumed, time: at }, time) {
  return [`${words(kind)} · ${assumed ? "assumed" : by}`, time(at)];
}

/** Pins for a ride's pick-up and drop-off, or for as many of them as there are. */
export function endPins(places) {
  return places.map((place, k) => ({ ...place, kind: ["pickup", "dropoff"][k], label: "AB"[k] }));
}
