// The rides and weekly trips of the riders that a name or a phone finds.

import { get, path } from "../api.js";
import { el } from "../dom.js";
import { ACTIVE } from "../live/area.js";
import { rhythm, weeklyName } from "../weekly/words.js";
import { choices, note, pill, title, vehicleLink } from "./parts.js";
import { rideList, route, startOfRide } from "./rides.js";
import { minuteTime, number } from "./words.js";

const MOST_AHEAD = 300;
const MOST_RECENT = 100;

export async function search(area, text) {
  const query = path`area=${area.name}&q=${text}`;
  // A ride to come may have been booked before all the recent ones.
  const pages = await Promise.all([
    get(`v1/requests?${query}&state=scheduled&limit=${MOST_AHEAD}`),
    get(`v1/requests?${query}&limit=${MOST_RECENT}`),
    get(`v1/weekly-trips?${query}`),
  ]);
  const [ahead, recent, weeklyTrips] = pages.map((it) => it.items);
  const rides = new Map([...ahead, ...recent].map((it) => [it.request_id, it]));
  return { rides: [...rides.values()], weeklyTrips, hasMore: pages.some((it) => it.next) };
}

export class SearchPanel {
  isKept = true;
  #isFresh = true;

  constructor(text, found) {
    this.text = text;
    this.found = found;
  }

  /** Coming back, ask again: a ride may have been cancelled, or its rider erased. */
  async onOpen({ area }) {
    if (!this.#isFresh) this.found = await search(area, this.text);
    this.#isFresh = false;
  }

  view(area) {
    const rides = this.found.rides.map((it) => area.rides.get(it.request_id) ?? it);
    rides.sort((a, b) => Date.parse(startOfRide(a)) - Date.parse(startOfRide(b)));
    const isAhead = (ride) => ACTIVE.includes(ride.state);
    const remark = (ride) =>
      [minuteTime(startOfRide(ride), area.clock.now()), ride.request?.rider?.phone, ride.vehicle_id].filter(Boolean).join(" · ");
    const group = (heading, items, list) =>
      items.length > 0 && el("section", el("h3", `${heading} · ${number(items.length)}`), list(items));
    return [
      el(
        "section",
        title(`“${this.text}”`),
        area.vehicles.has(this.text) && el("p", "Vehicle ", vehicleLink(this.text)),
        this.found.hasMore && note("There are more than these. Type more of the name or the phone."),
        rides.length + this.found.weeklyTrips.length === 0 && note("Nobody matches any more."),
      ),
      group("Weekly trips", this.found.weeklyTrips, weeklyList),
      group("Rides to come", rides.filter(isAhead), (it) => rideList(it, remark, route)),
      group("Other rides", rides.filter((it) => !isAhead(it)).reverse(), (it) => rideList(it, remark, route)),
    ];
  }
}

function weeklyList(states) {
  const row = (state) => ({
    action: "showWeeklyTrip",
    id: state.weekly_trip_id,
    name: weeklyName(state),
    badge: pill("weekly"),
    remarks: [rhythm(state.trip), route(state.trip)],
  });
  return choices(states.map(row));
}
