// Follows one ride. The token stays in the address, after the #, so that the link can be kept or passed on.

import { call, get, key } from "../api.js";
import { byId, el, show } from "../dom.js";
import { timesAt } from "../phone/times.js";
import { isWaiting, placesOf, stateOf } from "./ride-view.js";
import { SmallMap } from "./small-map.js";

const [OFTEN_MS, SELDOM_MS] = [4000, 30_000];
const NEAR_MINUTES = 60;
const ANSWER_MS = 10_000;

const map = new SmallMap();
let ride = null;
let timer = null;
let calls = 0;
let cancelProblem = null;

async function refresh() {
  clearTimeout(timer);
  const own = ++calls;
  const answer = await get("v1/ride", AbortSignal.timeout(ANSWER_MS)).catch((error) => error);
  if (own !== calls) return;
  if (answer.status === 401) return showExpired();
  const isLost = answer instanceof Error;
  if (!isLost) ride = answer;
  const times = ride && timesAt(Date.parse(ride.clock.time), ride.clock.timezone);
  render(times, isLost);
  const isNear = isLost || (ride.pickup_time && ride.state !== "completed" && times.minutesTo(ride.pickup_time) < NEAR_MINUTES);
  if (!document.hidden) timer = setTimeout(refresh, isNear ? OFTEN_MS : SELDOM_MS);
}

function render(times, isLost) {
  const since = ride ? `This is how things stood at ${times.hour(ride.clock.time)}.` : "Trying again…";
  if (ride?.state === "cancelled") cancelProblem = null;
  show(byId("alerts"), [isLost && `No connection. ${since}`, cancelProblem].map((it) => it && el("p.notice.bad", it)));
  if (!ride) return;
  show(byId("state"), stateOf(ride, times));
  show(byId("places"), placesOf(ride, times));
  byId("cancel").hidden = !isWaiting(ride);
  map.show(isWaiting(ride) ? ride : null);
}

function showExpired() {
  const advice = "It has expired, or part of it is missing. A link lasts until two hours after its ride.";
  show(byId("state"), el("section.message", el("h2", "This link does not work"), el("p", advice)));
  for (const id of ["alerts", "places"]) show(byId(id));
  byId("cancel").hidden = true;
  map.show(null);
}

async function cancel() {
  byId("confirm").close();
  try {
    const answer = await call("DELETE", "v1/ride", { signal: AbortSignal.timeout(ANSWER_MS) });
    cancelProblem = answer.status === "pending" ? "Your cancellation is on its way. It will show here." : null;
  } catch (error) {
    cancelProblem = error.status === 409 ? "This ride can no longer be cancelled." : "Your ride may not be cancelled yet. Try again.";
  }
  refresh();
}

byId("cancel").addEventListener("click", () => byId("confirm").showModal());
byId("keep").addEventListener("click", () => byId("confirm").close());
byId("agree").addEventListener("click", cancel);
for (const event of ["online", "offline", "visibilitychange"]) addEventListener(event, refresh);
addEventListener("hashchange", () => location.reload());

key.hold(location.hash.slice(1));
refresh();
