// A day's vehicles, one to a row, with their shifts, breaks and rides along the hours.

import { el } from "../dom.js";
import { shiftButton } from "../fleet/shift.js";
import { HOUR_MS, MINUTE_MS, hourAt } from "../time.js";
import { button, vehicleLink } from "../views/parts.js";
import { isUnplaced, nameOf, placeName, standingOf, timeOf } from "../views/rides.js";
import { number } from "../views/words.js";
import { scroller } from "./page.js";

const MOST_LANES = 4; // For riders who share a vehicle.
const FEWEST_HOURS = 8;
const UNPLANNED_MS = 15 * MINUTE_MS;
const KEY = { scheduled: "To come", on_board: "On board", completed: "Completed", risk: "Late or unplaced", pause: "Break" };

export const byName = new Intl.Collator(undefined, { numeric: true }).compare;
export const isDriven = (ride) => ["scheduled", "on_board", "stranded", "completed"].includes(ride.state);

export function timelineView(area, day, rides, chosenId, mostVehicles) {
  const bars = rides.filter(isDriven).map(barOf);
  const barsOf = Map.groupBy(bars, ({ ride }) => (isUnplaced(ride) ? null : ride.vehicle_id));
  const shiftsOf = Map.groupBy(day.shifts, (it) => it.vehicle_id);
  const inService = [...area.vehicles.values()].filter((it) => !it.plan.retired).map((it) => it.id);
  const ids = [...new Set([...inService, ...shiftsOf.keys(), ...barsOf.keys()])].filter(Boolean).sort(byName);
  const axis = new Axis(day, bars);
  const nowMs = area.clock.now();
  const row = (id) =>
    el(
      "div.row",
      el("div.name", id ? vehicleLink(id) : el("span.problem", "No vehicle")),
      el("div.track", (shiftsOf.get(id) ?? []).map((it) => shiftView(axis, it)), ridesView(axis, barsOf.get(id) ?? [], chosenId)),
    );
  return scroller(
    "Timeline",
    el(
      "div.timeline",
      { style: `--hours: ${axis.hours.length}` },
      el("div.row.hours", el("div.name"), el("div.track", axis.hours.map((ms) => el("span", hourAt(ms).replace(":00", ""))))),
      barsOf.has(null) && row(null),
      ids.slice(0, mostVehicles).map(row),
      axis.fromMs <= nowMs && nowMs < axis.untilMs && el("div.row.now", el("div.track", el("i", { style: axis.place(nowMs, nowMs) }))),
    ),
    el("ul.key", Object.entries(KEY).map(([tone, label]) => el("li", el(`i.${tone}`), label))),
    ids.length > mostVehicles && el("div.empty", button("button", "showMoreVehicles", null, `Show more of the ${number(ids.length)} vehicles`)),
  );
}

/** The whole hours in which anything happens. A day on which the clocks change has 23 or 25. */
class Axis {
  constructor(day, bars) {
    const edges = day.shifts.flatMap((it) => [it.shift_start, it.shift_end]).map(Date.parse);
    const times = [...edges, ...bars.flatMap((it) => [it.fromMs, it.untilMs])].filter(Boolean);
    const hours = times.map((ms) => (ms - day.fromMs) / HOUR_MS);
    const all = (day.untilMs - day.fromMs) / HOUR_MS;
    const first = Math.max(0, Math.floor(hours.reduce((a, b) => Math.min(a, b), hours.length ? all - FEWEST_HOURS : 6)));
    const last = Math.min(all, Math.ceil(hours.reduce((a, b) => Math.max(a, b), first + FEWEST_HOURS)));
    [this.fromMs, this.untilMs] = [first, last].map((it) => day.fromMs + it * HOUR_MS);
    this.hours = Array.from({ length: last - first }, (_, k) => this.fromMs + k * HOUR_MS);
  }

  /** The style of what lasts from one time to another. */
  place(fromMs, untilMs) {
    const percent = (ms) => 100 * Math.max(0, Math.min(1, (ms - this.fromMs) / (this.untilMs - this.fromMs)));
    return `left: ${percent(fromMs).toFixed(2)}%; width: ${(percent(untilMs) - percent(fromMs)).toFixed(2)}%`;
  }
}

function barOf(ride) {
  const fromMs = Date.parse(ride.pickup_time ?? timeOf(ride));
  return { ride, fromMs, untilMs: Date.parse(ride.dropoff_time) || fromMs + UNPLANNED_MS };
}

function shiftView(axis, shift) {
  const pause = ({ time, earliest_start: opens, duration_s: lengthS }) => {
    const fromMs = Date.parse(time ?? opens);
    return el("i.pause", { style: axis.place(fromMs, fromMs + 1000 * lengthS), title: `Break at ${hourAt(fromMs)}` });
  };
  const style = axis.place(Date.parse(shift.shift_start) || -Infinity, Date.parse(shift.shift_end) || Infinity);
  return [shiftButton("button.shift", shift, { style }), shift.breaks.map(pause)];
}

/** Give each bar a `lane`. Those that overlap share a `group`, which tells when each lane is free. */
function inLanes(bars) {
  let group = [];
  return bars.map((bar) => {
    if (group.every((ms) => ms <= bar.fromMs)) group = [];
    const free = group.findIndex((ms) => ms <= bar.fromMs);
    const lane = free < 0 ? Math.min(group.length, MOST_LANES - 1) : free;
    group[lane] = Math.max(group[lane] ?? 0, bar.untilMs);
    return { ...bar, lane, group };
  });
}

/** The list has the same rides for the keyboard and for screen readers. */
function ridesView(axis, bars, chosenId) {
  const bar = ({ ride, fromMs, untilMs, lane, group }) =>
    el(`i.ride.${standingOf(ride)}${ride.request_id === chosenId ? ".chosen" : ""}`, {
      "data-action": "showRide",
      "data-id": ride.request_id,
      style: `${axis.place(fromMs, untilMs)}; --lane: ${lane}; --lanes: ${group.length}`,
      title: `${hourAt(fromMs)}–${hourAt(untilMs)} ${nameOf(ride)}\n${placeName(ride, "pickup")} → ${placeName(ride, "dropoff")}`,
    });
  return el("div.bars-of-rides", { "aria-hidden": "true" }, inLanes(bars).map(bar));
}
