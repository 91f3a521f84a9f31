// The right panel while nothing is chosen: the latest requests.

import { byId } from "../dom.js";
import { note, rideList, section } from "./parts.js";
import { clockTime, words } from "./words.js";

export class LatestPanel {
  #rides = [];

  view(area) {
    // The list holds still under the pointer or the focus, lest a click land on another rider.
    const isHeld = byId("details").querySelector(".rides:hover, .rides :focus-visible");
    const ids = isHeld ? this.#rides.map((ride) => ride.request_id) : area.latest;
    this.#rides = ids.map((id, k) => area.rides.get(id) ?? this.#rides[k]);
    const remark = (ride) =>
      [clockTime(ride.wished_time, area.clock.now()), ride.reason ? words(ride.reason) : ride.vehicle_id]
        .filter(Boolean)
        .join(" · ");
    return section(
      "Latest requests",
      ids.length ? rideList(this.#rides, remark) : note("None yet. Book a ride, or send one to POST /v1/requests."),
    );
  }

  focus() {
    return null;
  }
}
