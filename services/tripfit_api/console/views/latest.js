// The right panel while nothing is chosen: the latest requests.

import { byId } from "../dom.js";
import { note, section } from "./parts.js";
import { rideList, startOfRide } from "./rides.js";
import { minuteTime, words } from "./words.js";

export class LatestPanel {
  #rides = [];

  view(area) {
    // The list holds still under the pointer or the focus, lest a click land on another rider.
    const isHeld = byId("details").querySelector(".rides:hover, .rides :focus-visible");
    const ids = isHeld ? this.#rides.map((ride) => ride.request_id) : area.latest;
    this.#rides = ids.map((id, k) => area.rides.get(id) ?? this.#rides[k]);
    const remark = (ride) =>
      [minuteTime(startOfRide(ride), area.clock.now()), ride.reason ? words(ride.reason) : ride.vehicle_id]
        .filter(Boolean)
        .join(" · ");
    return section(
      "Latest requests",
      ids.length ? rideList(this.#rides, remark) : note("None yet. Choose Book a ride, or press B."),
    );
  }
}
