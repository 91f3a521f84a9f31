// Changes weekly trips.

import { call, get, path } from "../api.js";
import { loadWeeklyTrips } from "../live/following.js";
import { announce, toast } from "../views/dialogs.js";
import { count } from "../views/words.js";
import { unplacedDays } from "./words.js";

export const readWeeklyTrip = (id) => get(path`v1/weekly-trips/${id}`);

export async function saveWeeklyTrip(area, id, trip, done = "The weekly trip is saved.") {
  const state = await call("PUT", path`v1/weekly-trips/${id}`, { body: trip });
  const unplaced = announce(state, done) ? unplacedDays(state).length : 0;
  if (unplaced) toast(`${done} It has ${count(unplaced, "day")} that could not be placed.`, "problem");
  await loadWeeklyTrips(area);
}

/** Take a day out, or put it back. The rule is read afresh, as a colleague may have changed it. */
export async function setSkipped(area, id, day, isSkipped, done) {
  const { trip } = await readWeeklyTrip(id);
  if (!trip) throw new Error("This weekly trip has been ended.");
  const others = (trip.except_dates ?? []).filter((it) => it !== day && it >= area.today());
  await saveWeeklyTrip(area, id, { ...trip, except_dates: isSkipped ? [...others, day].sort() : others }, done);
}
