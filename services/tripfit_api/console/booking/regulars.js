// Suggests riders who have booked before, as their name or phone is typed.

import { get, path } from "../api.js";
import { Suggest } from "../forms/suggest.js";
import { own } from "../views/parts.js";
import { route } from "../views/rides.js";
import { fieldsOfRide, riderFields } from "./draft.js";

const RIDES_READ = 200;
const MOST_SHOWN = 6;

export class RiderSuggest extends Suggest {
  get text() {
    return this.form.get(this.name);
  }

  keep(screen, text) {
    this.form.set(screen, this.name, text);
  }

  /** Each rider's latest trip, but never its way back. */
  async search(area, text) {
    const { items } = await get(path`v1/requests?area=${area.name}&q=${text}&limit=${RIDES_READ}`);
    const latest = new Map();
    for (const ride of items.filter((it) => it.request.rider && !it.outward_id)) {
      const { name, phone } = ride.request.rider;
      if (!latest.has(`${name} ${phone}`)) latest.set(`${name} ${phone}`, ride);
    }
    return [...latest.values()].slice(0, MOST_SHOWN);
  }

  describe(ride) {
    const { name, phone } = ride.request.rider;
    return [name || phone, [name && phone && [own(phone), " · "], route(ride)]];
  }

  /** Places that are already typed stay. */
  take(screen, ride) {
    const { pickup, dropoff } = fieldsOfRide(ride);
    const places = Object.entries({ pickup, dropoff }).filter(([end]) => !this.form.get(end).text);
    for (const [name, value] of [...Object.entries(riderFields(ride.request)), ...places]) this.form.set(screen, name, value);
  }
}
