// A day's stops on paper, one vehicle to a page.

import { el } from "../dom.js";
import { shiftHours } from "../fleet/shift.js";
import { MINUTE_MS } from "../time.js";
import { button, note, own, table } from "../views/parts.js";
import { isUnplaced, nameOf, placeName, timeOf } from "../views/rides.js";
import { stopByMs, stopName, walkAt, walkLength } from "../views/walks.js";
import { count, duration, longDay, minuteTime, party, words } from "../views/words.js";
import { DatedPage, heading, waiting } from "./page.js";
import { byName, isDriven } from "./timeline.js";

export class ManifestPage extends DatedPage {
  constructor(date) {
    super("manifest", date);
  }

  refresh(area, screen) {
    this.day(area).refresh(screen);
  }

  stamp(area) {
    return [this.date(area), this.day(area).changes, Math.floor(area.clock.now() / MINUTE_MS)];
  }

  print() {
    window.print();
  }

  view(area) {
    const day = this.day(area);
    const back = el("a.button", { href: `#day/${day.date}` }, "Back to the day");
    const print = button("button.primary", "print", null, { disabled: !day.isLoaded }, "Print");
    return [
      heading("Manifest", longDay(day.date), this.stepper(area), back, print),
      waiting(day, day.isLoaded),
      day.isLoaded && sheets(day, area.clock.now() ?? Date.now()),
    ];
  }
}

function sheets(day, nowMs) {
  const ridesOf = Map.groupBy(day.rides().filter(isDriven), (it) => (isUnplaced(it) ? null : it.vehicle_id));
  const shiftsOf = Map.groupBy(day.shifts.filter((it) => it.shift_start), (it) => it.vehicle_id);
  const ids = [...new Set([...shiftsOf.keys(), ...ridesOf.keys()])].filter(Boolean).sort(byName);
  if (ridesOf.has(null)) ids.unshift(null);
  if (!ids.length) return el("div.card.empty", note("No shift and no ride on this day."));
  return ids.map((id) => sheet(day, id ?? "No vehicle", shiftsOf.get(id) ?? [], ridesOf.get(id) ?? [], nowMs));
}

function sheet(day, name, shifts, rides, nowMs) {
  const time = (it) => minuteTime(it, day.fromMs);
  // At one time, riders get off before a break, and a break comes before riders get on.
  const stops = [
    ...rides.filter((it) => it.dropoff_time).map((it) => rideStop(it, "dropoff", time)),
    ...shifts.flatMap((shift) => shift.breaks.map((it) => breakStop(it, time))),
    ...rides.map((it) => rideStop(it, "pickup", time)),
  ].sort((a, b) => a.ms - b.ms);
  const about = [longDay(day.date), ...shifts.map(shiftHours), count(rides.length, "ride")];
  // The headings are repeated on each page, and so tell whose a second page is.
  const columns = ["Time", `Stops: ${name}`, "Rider", "Notes", "Done"];
  return el(
    "article.sheet-of-paper",
    { "aria-label": name },
    el("header", el("h3", own(name)), el("p", about.join(" · "))),
    stops.length ? table("table", columns[1], columns, stops.map((it) => it.row)) : el("p", "No riders."),
    el("footer", `As planned on ${minuteTime(nowMs, 0)}. Times may move. This sheet holds personal details: destroy it after use.`),
  );
}

function rideStop(ride, end, time) {
  const { rider } = ride.request;
  const [isPickup, walk] = [end === "pickup", walkAt(ride, end)];
  const at = ride[`${end}_time`] ?? timeOf(ride);
  const row = el(
    `tr.${end}`,
    el("td", el("b", time(at)), el("small", `by ${time(stopByMs(ride, end))}`)),
    el("td", el("small", words(end)), own(walk ? stopName(walk) : placeName(ride, end)), walk && el("small", `${walkLength(walk)} ${isPickup ? "from" : "to"} `, own(placeName(ride, end)))),
    el("td", el("b", own(nameOf(ride))), el("small", party({ passengers: 1, ...ride.request })), isPickup && rider?.phone && el("small", own(rider.phone))),
    el("td", isPickup && rider?.notes && own(rider.notes)),
    el("td", el("i.box")),
  );
  // A drop-off at the place of its own pick-up still comes after it.
  return { ms: Math.max(Date.parse(at), isPickup ? 0 : Date.parse(ride.pickup_time) + 1), row };
}

function breakStop({ time: planned, earliest_start: opens, latest_end: closes, duration_s: lengthS }, time) {
  const text = `Break of ${duration(1000 * lengthS)}, between ${time(opens)} and ${time(closes)}`;
  return { ms: Date.parse(planned ?? opens), row: el("tr.rest", el("td", el("b", time(planned ?? opens))), el("td", { colspan: 4 }, text)) };
}
