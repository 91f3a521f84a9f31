// The buttons under the thumb, and the words for a tap.

import { el } from "../dom.js";
import { navigationLink } from "./phone.js";
import { riderOf } from "./stop-view.js";

const TAPS = { arrived: "Arrived", boarded: "Boarded", alighted: "Alighted", no_show: "No-show" };

export function tapInWords({ report, stop }) {
  return `${report.undoes ? `Undo ${TAPS[report.undoes]}` : TAPS[report.kind]}, ${riderOf(stop)}`;
}

/** Each button keeps its place from stop to stop. While `isLocked`, it keeps its focus too. */
export function controls(stop, { hasArrived, lastTap, isLocked }) {
  const button = (selector, action, id, label, isOff = false) => {
    const off = (isLocked || isOff) && "true";
    return el(selector, { "data-action": action, "data-id": id, "aria-disabled": off }, label);
  };
  const tap = (selector, kind, isOff) => button(selector, "tap", kind, TAPS[kind], isOff);
  const isPickup = stop?.kind === "pickup";
  const undo = lastTap && button("button.undo.wide", "undo", "", `Undo: ${tapInWords(lastTap)}`);
  const forStop = stop && [
    el(isPickup ? "a.button" : "a.button.wide", { href: navigationLink(stop) }, "Navigate"),
    isPickup ? tap("button.danger", "no_show") : absent(),
    stop.request_id && [
      tap(hasArrived ? "button.large.done" : "button.large.primary", "arrived", hasArrived),
      tap(hasArrived ? "button.large.primary" : "button.large", isPickup ? "boarded" : "alighted"),
    ],
  ];
  return undo || stop ? [undo || absent(), forStop] : [];
}

const absent = () => el("span", { hidden: "" });
