// What a panel marks on the map.

/** Pins for a trip's pick-up and drop-off, as far as it has them. */
export function endPins(area, trip) {
  const pin = (kind, k) => trip[kind] && { ...area.map.project(trip[kind]), kind, label: "AB"[k] };
  return ["pickup", "dropoff"].map(pin).filter(Boolean);
}
