// What needs a dispatcher's hand. Each alert leads to where it can be put right.

import { el } from "../dom.js";
import { unplacedDays, weeklyName } from "../weekly/words.js";
import { choices, note, pill, title } from "./parts.js";
import { isUnplaced, lateMs, rideList, route, startOfRide, timeOf } from "./rides.js";
import { duration, minuteTime, number, shortDay } from "./words.js";

const MOST_SHOWN = 50;

export function alertsOf(area) {
  const risks = area.atRisk();
  const silent = area.statistics?.silent ?? [];
  const weekly = area.weeklyTrips.filter((it) => unplacedDays(it).length);
  return {
    count: silent.length + risks.length + weekly.length,
    silent,
    unplaced: risks.filter(isUnplaced).sort((a, b) => Date.parse(timeOf(a)) - Date.parse(timeOf(b))),
    late: risks.filter((it) => !isUnplaced(it)).sort((a, b) => lateMs(b) - lateMs(a)),
    weekly,
  };
}

export class AlertsPanel {
  isKept = true;

  view(area) {
    const { count, silent, unplaced, late, weekly } = alertsOf(area);
    const when = (time) => minuteTime(time, area.clock.now());
    const howLate = (ride) =>
      [ride.state === "on_board" ? "On board" : when(startOfRide(ride)), lateMs(ride) > 0 && `${duration(lateMs(ride))} late`, ride.vehicle_id]
        .filter(Boolean)
        .join(" · ");
    return [
      el("section", title("Alerts"), count === 0 && note("All is well. Every rider has a vehicle that is on time.")),
      group("Silent vehicles", "Ring the driver. They get no new riders until they report.", silent, silentList),
      group("Riders with no vehicle", "Change the time, add a shift, or ring the rider and cancel.", unplaced, (rides) =>
        rideList(rides, (it) => when(timeOf(it)), route),
      ),
      group("Late riders", "Ring the rider, or move one who still waits to another vehicle.", late, (it) => rideList(it, howLate, route)),
      group("Weekly trips with days not placed", "Book another time for each day, or skip it.", weekly, weeklyList),
    ];
  }
}

function group(heading, advice, items, list) {
  if (!items.length) return el("section", { hidden: true });
  return el(
    "section",
    el("h3", `${heading} · ${number(items.length)}`),
    note(advice),
    list(items.slice(0, MOST_SHOWN)),
    items.length > MOST_SHOWN && note(`These are the first ${MOST_SHOWN}.`),
  );
}

function silentList(ids) {
  return choices(ids.map((id) => ({ action: "showVehicle", id, name: id, badge: pill("silent"), remarks: [] })));
}

function weeklyList(states) {
  const row = (state) => ({
    action: "showWeeklyTrip",
    id: state.weekly_trip_id,
    name: weeklyName(state),
    badge: pill("not_placed"),
    remarks: [unplacedDays(state).map((it) => shortDay(it.date)).join(", "), route(state.trip)],
  });
  return choices(states.map(row));
}
