// The next stop in large type, and those that follow.

import { el } from "../dom.js";
import { callLink } from "../views/parts.js";
import { count, words } from "../views/words.js";
import { nameOf } from "./round.js";

const LONG_NAME = 36;

/** Return a place, and what follows its last comma, which is mostly the town. */
function placeOf({ name, lat, lon }) {
  const parts = /^(.+), ([^,]+)$/.exec(name ?? "");
  return parts ? parts.slice(1) : [name ?? `${lat.toFixed(5)}, ${lon.toFixed(5)}`];
}

/** The marks keep a right-to-left name from taking its neighbours along. */
export const riderOf = (stop) =>
  stop.rider?.name ? `\u2068${stop.rider.name}\u2069` : `rider at \u2068${placeOf(stop)[0]}\u2069`;

export function stopCard(stop, times, { arrivedAt, isNext }) {
  const { name, phone, notes } = stop.rider ?? {};
  const [place, town] = placeOf(stop);
  return el(
    `section.next.${stop.kind}`,
    { "aria-label": isNext ? "Next stop" : "Chosen stop" },
    el("p.when", el("span.kind", words(stop.kind)), " ", el("time", times.hour(stop.time))),
    remark(stop, times, arrivedAt),
    el(place.length > LONG_NAME ? "h2.long" : "h2", el("bdi", place), town && [" ", el("small", el("bdi", town))]),
    name && el("p.who", el("bdi", name)),
    stop.request_id && el("p.party", party(stop)),
    notes && el("p.notes", { dir: "auto" }, notes),
    phone && (callLink(phone) ? el("a.button", { href: callLink(phone) }, `Call ${phone}`) : el("p", phone)),
  );
}

function remark(stop, times, arrivedAt) {
  const minutes = times.minutesTo(stop.time);
  const isLate = stop.request_id && !arrivedAt && Date.parse(stop.time) > Date.parse(stop.latest);
  const soon = minutes < 1 ? "Now" : minutes < 60 ? `In ${minutes} min` : "Today";
  const parts = [
    arrivedAt ? `Waiting since ${times.hour(arrivedAt)}` : isLate ? "Late" : (times.day(stop.time) ?? soon),
    stop.request_id && !arrivedAt && `promised by ${times.hour(stop.latest)}`,
    stop.until && `until ${times.hour(stop.until)}`,
  ];
  return el(isLate ? "p.remark.late" : "p.remark", parts.filter(Boolean).join(" · "));
}

function party({ passengers, wheelchairs }) {
  return [passengers > 0 && `${count(passengers, "passenger")} `, wheelchairs > 0 && el("b", count(wheelchairs, "wheelchair"))];
}

export function stopList(stops, more, times) {
  if (!stops.length) return null;
  const days = stops.map((stop) => times.day(stop.time));
  const item = (stop, k) => el("li", days[k] !== (days[k - 1] ?? null) && el("p.day", days[k]), row(stop, times));
  return el(
    "section.list",
    { "aria-label": "Following stops" },
    el("h2", "Following stops"),
    el("ol", stops.map(item)),
    more > 0 && el("p.quiet", "More stops follow"),
  );
}

/** A rider's stop can be chosen, to be served out of turn. */
function row(stop, times) {
  const kind = el("span.kind", words(stop.kind), stop.until && ` until ${times.hour(stop.until)}`);
  const who = stop.request_id && el("span.quiet", stop.rider?.name && [el("bdi", stop.rider.name), " · "], el("span.party", party(stop)));
  const where = el("b", kind, " ", el("bdi", placeOf(stop)[0]));
  const cells = [el("time", times.hour(stop.time)), " ", el("span", where, " ", who)];
  if (!stop.request_id) return el(`div.row.${stop.kind}`, cells);
  return el(`button.row.${stop.kind}`, { "data-action": "choose", "data-id": nameOf(stop) }, cells);
}
