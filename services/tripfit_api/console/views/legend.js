// The map's legend, with how many there are of each kind.

import { el } from "../dom.js";
import { riderState } from "../live/area.js";
import { number, words } from "./words.js";

const KINDS = ["carrying", "fetching", "moving", "idle", "retired", "waiting", "ahead", "risk"];

export function legendView(area) {
  const counts = Object.fromEntries(KINDS.map((kind) => [kind, 0]));
  const nowMs = area.clock.now();
  for (const vehicle of area.vehicles.values()) counts[vehicle.state]++;
  for (const rider of area.waitingSoon()) counts[riderState(rider, nowMs)]++;
  return [
    KINDS.map((kind) => el("li", el(`i.${kind}`), words(kind), el("b", number(counts[kind])))),
    el("li", el("i.rejected"), "Just rejected"),
    area.map.borders.length > 0 && el("li", el("i.border"), "Service area"),
  ];
}
