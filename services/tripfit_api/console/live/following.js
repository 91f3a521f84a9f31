// Keeps an area up to date. After any trouble it starts again, and reads everything afresh.

import { ApiError, get, getAll, path } from "../api.js";
import { zone } from "../time.js";
import { ACTIVE } from "./area.js";
import { RoadMap } from "./roads.js";
import { openStream } from "./stream.js";

const STOPS = 40; // Of each vehicle. Bookings for weeks ahead would make megabytes.
const RECENT = 400; // Most of them may have been made by weekly trips.
const FLEET_MS = 1000;
const FIGURES_MS = 2000;
const WEEKLY_MS = 10_000;
const RETRY_MS = [500, 1000, 2000, 3000];
const REST_FACTOR = 4; // A busy server gets this many times as long to rest as it took to answer.

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The query of a route that goes by days. */
export const localQuery = (area) => path`area=${area.name}&timezone=${zone()}`;

/** Follow until `signal` says stop. `report` gets null when all is well, and else the error. */
export async function follow(area, signal, report) {
  for (let failures = 0; !signal.aborted; failures++) {
    const attempt = new AbortController();
    const during = AbortSignal.any([signal, attempt.signal]);
    try {
      const notices = await openStream(during);
      const version = await load(area, during);
      failures = 0;
      report(null);
      await Promise.all([
        hear(area, notices),
        followFleet(area, version, during),
        every(FIGURES_MS, during, () => loadFigures(area, during)),
        every(WEEKLY_MS, during, () => loadWeeklyTrips(area, during)),
      ]);
    } catch (error) {
      if (!signal.aborted) report(error);
    }
    attempt.abort();
    await sleep(RETRY_MS[failures] ?? RETRY_MS.at(-1));
  }
}

async function load(area, signal) {
  const requests = path`v1/requests?area=${area.name}`;
  const fleet = await get(path`v1/fleet?area=${area.name}&stops=${STOPS}`, signal);
  const [map, latest, ...rides] = await Promise.all([
    roadsFor(area, fleet, signal),
    get(`${requests}&limit=${RECENT}`, signal),
    ...ACTIVE.map((state) => getAll(`${requests}&state=${state}`, signal)),
    area.watchedId ? get(path`v1/requests/${area.watchedId}`, signal).catch(() => []) : [],
  ]);
  area.reset(map, fleet, rides.flat(), latest.items);
  await Promise.all([loadFigures(area, signal), loadWeeklyTrips(area, signal)]);
  return fleet.version;
}

async function roadsFor(area, fleet, signal) {
  if (area.map?.hash === fleet.map_hash) return area.map;
  const [roads, areas] = await Promise.all([
    get(path`v1/roads?area=${area.name}`, signal),
    get("v1/areas", signal),
  ]);
  const map = new RoadMap(roads, areas.find((it) => it.name === area.name).service_area);
  checkSameMap(map, fleet);
  return map;
}

function checkSameMap(map, fleet) {
  if (map.hash !== fleet.map_hash) throw new ApiError(503, "The area is moving to a new map.");
}

async function hear(area, notices) {
  for await (const [kind, notice] of notices) if (kind === "ride") area.hear(notice);
}

// A notice of new stops does not say where the vehicle is, nor by which roads it will go.
function followFleet(area, version, signal) {
  return every(FLEET_MS, signal, async () => {
    const fleet = await get(path`v1/fleet?area=${area.name}&stops=${STOPS}&after=${version}`, signal);
    checkSameMap(area.map, fleet);
    area.takeFleet(fleet);
    version = fleet.version;
  });
}

async function loadFigures(area, signal) {
  const [figures, statistics] = await Promise.all([
    get(`v1/days/${area.today()}/figures?${localQuery(area)}`, signal),
    get("v1/statistics", signal),
  ]);
  const before = area.statistics?.planning;
  area.figures = figures;
  area.statistics = { ...statistics, ...statistics.areas.find((it) => it.area === area.name) };
  if (before && before.plans !== area.statistics.planning?.plans) await loadShownRides(area, signal);
}

// Planning ahead moves far-off rides with no notice.
async function loadShownRides(area, signal) {
  const [latest, watched] = await Promise.all([
    get(path`v1/requests?area=${area.name}&limit=${RECENT}`, signal),
    area.watchedId ? get(path`v1/requests/${area.watchedId}`, signal).catch(() => []) : [],
  ]);
  for (const ride of latest.items.concat(watched)) if (area.rides.has(ride.request_id)) area.takeRide(ride);
}

export async function loadWeeklyTrips(area, signal) {
  area.weeklyTrips = await getAll(path`v1/weekly-trips?area=${area.name}`, signal);
}

async function every(periodMs, signal, work) {
  for (let tookMs = 0; !signal.aborted; ) {
    await sleep(Math.min(Math.max(periodMs - tookMs, REST_FACTOR * tookMs), 5 * periodMs));
    if (document.hidden) continue;
    const began = performance.now();
    await work();
    tookMs = performance.now() - began;
  }
}
