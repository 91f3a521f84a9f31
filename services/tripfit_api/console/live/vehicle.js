// A vehicle, and where its plan puts it at any time.

const SOON_MS = 30 * 60_000; // A vehicle whose next rider is further off is not fetching yet.

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export class Vehicle {
  x = 0;
  y = 0;
  east = 0; // Its heading, as a unit vector.
  south = -1;
  track = []; // Each junction and bend, with the time at which it is passed.
  #passed = 0;
  #shiftMs = [];
  #nextRiderMs = 0;

  /** Take a new plan. The old one still leads up to where that begins. */
  replan(plan, map, nowMs) {
    const start = { ...map.project(plan.position), ms: Date.parse(plan.position_time) || 0 };
    const leadingUp = this.track.slice(this.#passed).filter((point) => point.ms < start.ms);
    const isOnTime = this.track.some((point) => point.ms >= start.ms - 1 && apart(point, start) < 1);
    const track = [...(isOnTime ? leadingUp : this.#slowlyTo(start, nowMs)), start];
    plan.drives.forEach((drive, k) => {
      const roads = drive.roads.map((number) => map.roads[number]);
      extend(track, roads, Date.parse(drive.sets_off), Date.parse(plan.stops[k].time));
    });
    [this.id, this.plan, this.track, this.#passed] = [plan.vehicle_id, plan, track, 0];
    this.aboard = plan.on_board;
    this.#shiftMs = [plan.shift_start, plan.shift_end].map(Date.parse);
    this.#nextRiderMs = Date.parse(plan.stops.find((stop) => stop.request_id)?.time);
    this.#face(track[0], track.find((point) => apart(point, track[0]) > 0) ?? track[0]);
    this.moveTo(nowMs);
  }

  /** The old way to a point that traffic has put off. To any other it jumps, rather than fly. */
  #slowlyTo(start, nowMs) {
    const way = this.ahead();
    const last = way.findIndex((point) => apart(point, start) < 1);
    if (last < 1 || start.ms <= nowMs) return [];
    const stretch = (start.ms - nowMs) / Math.max(way[last].ms - nowMs, 1);
    const slowed = ({ x, y, ms = nowMs }) => ({ x, y, ms: nowMs + stretch * Math.max(ms - nowMs, 0) });
    return way.slice(0, last).map(slowed);
  }

  /** Turn from one point towards another, and tell whether they are apart. */
  #face(from, to) {
    const metres = Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);
    if (metres > 0) {
      this.east = (to.x - from.x) / metres;
      this.south = (to.y - from.y) / metres;
    }
    return metres > 0;
  }

  moveTo(nowMs) {
    const track = this.track;
    while (this.#passed + 1 < track.length && track[this.#passed + 1].ms <= nowMs) this.#passed++;
    const from = track[this.#passed];
    const to = track[this.#passed + 1] ?? from;
    const share = nowMs > from.ms && to.ms > from.ms ? (nowMs - from.ms) / (to.ms - from.ms) : 0;
    this.x = from.x + share * (to.x - from.x);
    this.y = from.y + share * (to.y - from.y);
    this.state = this.#stateAt(nowMs, this.#face(from, to) && share > 0);
  }

  #stateAt(nowMs, isDriving) {
    const { activity, retired } = this.plan;
    if (activity === "serving" && this.aboard > 0) return "carrying";
    if (activity === "serving" && nowMs > this.#nextRiderMs - SOON_MS) return "fetching";
    if (activity === "moving" || isDriving) return "moving";
    return retired || nowMs < this.#shiftMs[0] || nowMs > this.#shiftMs[1] ? "retired" : "idle";
  }

  /** The points still to be driven, up to a time. */
  ahead(untilMs = Infinity) {
    return [this, ...this.track.slice(this.#passed + 1).filter((point) => point.ms <= untilMs + 1)];
  }
}

function extend(track, roads, setsOffMs, arrivesMs) {
  const pace = (arrivesMs - setsOffMs) / roads.reduce((sum, road) => sum + road.ms, 0);
  let ms = setsOffMs;
  track.push({ ...track.at(-1), ms });
  for (const road of roads) {
    const steps = road.points.slice(1).map((point, k) => apart(point, road.points[k]) + 1e-6);
    const msPerM = (pace * road.ms) / steps.reduce((sum, metres) => sum + metres);
    steps.forEach((metres, k) => {
      const { x, y } = road.points[k + 1];
      ms += metres * msPerM;
      track.push({ x, y, ms });
    });
  }
}
