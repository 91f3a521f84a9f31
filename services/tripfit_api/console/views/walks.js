// Where a vehicle stops for a rider who walks. `end` is "pickup" or "dropoff", of a ride or a quote.

/** The stopping place with its walk, or nothing if that is at the door. */
export function walkAt(ride, end) {
  const walk = ride[`${end}_walk`];
  return walk?.walk_s ? walk : undefined;
}

export const walkMs = (ride, end) => 1000 * (walkAt(ride, end)?.walk_s ?? 0);
export const walkLength = (walk) => `${Math.ceil(walk.walk_s / 60)}\u00a0min walk`;
export const stopName = (walk) => walk.name ?? `${walk.lat.toFixed(4)}, ${walk.lon.toFixed(4)}`;

/** The time by which the vehicle must be there. The promise for a drop-off includes the walk. */
export const stopByMs = (ride, end) => Date.parse(ride[`${end}_by`]) - (end === "dropoff" ? walkMs(ride, end) : 0);

/** When the rider gets to the place that they asked for. */
export const arrivalMs = (ride) => Date.parse(ride.dropoff_time) + walkMs(ride, "dropoff");
