// Joins roads of one name end to end, and finds where on them that name can stand.

import { boundsOf } from "./viewport.js";

const keyOf = ({ x, y }) => `${x},${y}`;

/** Return each street as one line, the greatest first. `classes` has lists of roads, the least first. */
export function streetsOf(classes) {
  const byName = new Map();
  classes.forEach((roads, rank) => {
    for (const { name, points } of roads) {
      if (name && !byName.has(name)) byName.set(name, []);
      byName.get(name)?.push({ points, rank });
    }
  });
  const streets = [...byName].flatMap(([name, roads]) => [...chains(roads)].map((it) => new Street(name, it)));
  return streets.sort((a, b) => b.weight - a.weight);
}

function* chains(roads) {
  const meeting = new Map();
  for (const road of roads) {
    for (const key of [road.points[0], road.points.at(-1)].map(keyOf)) {
      meeting.set(key, [...(meeting.get(key) ?? []), road]);
    }
  }
  const unused = new Set(roads);
  for (const first of unused) {
    unused.delete(first);
    const chain = { points: [...first.points], rank: first.rank };
    extend(chain, meeting, unused);
    chain.points.reverse();
    extend(chain, meeting, unused);
    yield chain;
  }
}

/** Go on from the last point, as straight ahead as the street allows. */
function extend(chain, meeting, unused) {
  for (;;) {
    const [before, end] = chain.points.slice(-2);
    const heading = Math.atan2(end.y - before.y, end.x - before.x);
    let best = { ahead: 0 };
    for (const road of meeting.get(keyOf(end)).filter((it) => unused.has(it))) {
      const points = keyOf(road.points[0]) === keyOf(end) ? road.points : road.points.toReversed();
      const ahead = Math.cos(Math.atan2(points[1].y - end.y, points[1].x - end.x) - heading);
      if (ahead > best.ahead) best = { ahead, road, points };
    }
    if (!best.road) return;
    unused.delete(best.road);
    chain.points.push(...best.points.slice(1));
    chain.rank = Math.max(chain.rank, best.road.rank);
  }
}

class Street {
  constructor(name, { points, rank }) {
    Object.assign(this, { name, points, rank }, boundsOf(points));
    this.lengthM = 0;
    this.alongM = points.map(({ x, y }, k) => {
      return (this.lengthM += k && Math.hypot(x - points[k - 1].x, y - points[k - 1].y));
    });
    this.weight = this.lengthM * (1 + rank);
  }

  /** Return the point so far from the start, with the number of the next bend. */
  at(metres) {
    let [low, next] = [1, this.points.length - 1];
    while (low < next) {
      const middle = (low + next) >> 1;
      if (this.alongM[middle] < metres) low = middle + 1;
      else next = middle;
    }
    const [from, to] = [this.points[next - 1], this.points[next]];
    const share = (metres - this.alongM[next - 1]) / (this.alongM[next] - this.alongM[next - 1] || 1);
    return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y), next };
  }

  /** Return the ends of a stretch, unless it runs off the street or strays from a straight line. */
  straight(middleM, lengthM, strayM) {
    if (middleM < lengthM / 2 || middleM + lengthM / 2 > this.lengthM) return null;
    const [from, to] = [this.at(middleM - lengthM / 2), this.at(middleM + lengthM / 2)];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const chordM = Math.hypot(dx, dy);
    const strays = ({ x, y }) => Math.abs((x - from.x) * dy - (y - from.y) * dx) > strayM * chordM;
    return chordM < 0.9 * lengthM || this.points.slice(from.next, to.next).some(strays) ? null : [from, to];
  }
}
