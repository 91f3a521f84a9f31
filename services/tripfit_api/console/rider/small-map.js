// The streets around the pick-up, and the van as it comes.

import { get } from "../api.js";
import { byId, el, show } from "../dom.js";
import { RoadMap } from "../live/roads.js";
import { colour, freshPen, strokeLine } from "../map/pen.js";
import { RoadLayer } from "../map/road-layer.js";
import { boundsOf, Viewport } from "../map/viewport.js";

const REACHES_M = [800, 2000, 4000, 8000];
const LEAST_M = 150; // On every side of the pick-up.
const REMARKS = {
  assumed: "The van is shown where it should be by now.",
  unseen: "Your van may show here as it comes near.",
};
// Each is an outline, and what is cut out of it.
const PIN = ["M0 0C-4-9-12-15-12-24a12 12 0 0 1 24 0C12-15 4-9 0 0z", "M-4-24a4 4 0 0 0 8 0a4 4 0 0 0-8 0"];
const START = ["M-9 0a9 9 0 0 0 18 0a9 9 0 0 0-18 0", "M-4 0a4 4 0 0 0 8 0a4 4 0 0 0-8 0"];
const VAN = [
  "M-17 0a17 17 0 0 0 34 0a17 17 0 0 0-34 0",
  "M-10-7H4l6 6v6H8a3 3 0 0 1-6 0H-2a3 3 0 0 1-6 0h-2zM-8-5v4h4v-4zM-2-5v4h9l-4-4z",
];

export class SmallMap {
  #view = new Viewport();
  #maps = new Map(); // By their reach, from the pick-up at which they were fetched.
  #ride = null;

  constructor() {
    new ResizeObserver(() => this.#draw()).observe(byId("layers"));
  }

  /** Show a ride; or with null, nothing. If the roads cannot be had, the next call tries again. */
  async show(ride) {
    if (JSON.stringify(ride?.pickup) !== JSON.stringify(this.#ride?.pickup)) this.#maps.clear();
    this.#ride = ride;
    this.#draw();
    const reachM = ride && this.#reachM();
    if (!ride || this.#maps.has(reachM)) return;
    const roads = await get(`v1/ride/roads?reach_m=${reachM}`).catch(() => null);
    if (roads) this.#maps.set(reachM, new RoadMap(roads));
    this.#draw();
  }

  #marks(map) {
    const { pickup, walks_from: from, approach } = this.#ride;
    const route = approach?.route.map(([lat, lon]) => map.project({ lat, lon })) ?? [];
    return { pickup: map.project(pickup), route, start: from ? [map.project(from)] : [] };
  }

  #reachM() {
    const { pickup } = this.#ride;
    const { route, start } = this.#marks(new RoadMap({ roads: [{ points: [[pickup.lat, pickup.lon]] }] }));
    const farthestM = Math.max(0, ...[...route, ...start].map(({ x, y }) => Math.hypot(x, y)));
    return REACHES_M.find((it) => it >= 1.8 * farthestM) ?? REACHES_M.at(-1);
  }

  #draw() {
    const map = this.#ride && (this.#maps.get(this.#reachM()) ?? [...this.#maps.values()].at(-1));
    byId("map").hidden = !map;
    if (!map) return;
    const [view, { pickup, route, start }] = [this.#view, this.#marks(map)];
    [view.width, view.height] = [byId("layers").clientWidth, byId("layers").clientHeight];
    view.fit(boundsOf([...route, ...start, ...[-LEAST_M, LEAST_M].map((it) => ({ x: pickup.x + it, y: pickup.y + it }))]));
    new RoadLayer(byId("roads"), map).update(view);

    const pen = freshPen(byId("marks"), view);
    Object.assign(pen, { strokeStyle: colour("fetching"), lineWidth: 5, lineJoin: "round", lineCap: "round" });
    strokeLine(pen, view, route);
    if (route.length) drawMark(pen, view, route[0], "fetching", VAN);
    for (const it of start) drawMark(pen, view, it, "ink", START);
    drawMark(pen, view, pickup, "carrying", PIN);

    const { approach, has_arrived } = this.#ride;
    byId("layers").ariaLabel = approach ? "Map of your van on its way to the pick-up" : "Map of the pick-up";
    const remark = approach ? approach.assumed && REMARKS.assumed : REMARKS.unseen;
    const legend = start.length > 0 && el("span", "Walk from the ring to the pin.");
    show(byId("caption"), legend, el("span", !has_arrived && remark), el("span", map.credit));
  }
}

function drawMark(pen, view, { x, y }, tone, paths) {
  const [outline, cutOut] = paths.map((it) => new Path2D(it));
  pen.save();
  pen.translate(view.screenX(x), view.screenY(y));
  Object.assign(pen, { fillStyle: colour(tone), strokeStyle: colour("ground"), lineWidth: 4 });
  pen.stroke(outline);
  pen.fill(outline);
  pen.fillStyle = colour("ground");
  pen.fill(cutOut);
  pen.restore();
}
