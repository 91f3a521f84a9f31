// Draws the roads. They are many, so between two drawings the last one is only shifted and scaled.

import { colour, freshPen, strokeLine } from "./pen.js";
import { StreetNames } from "./street-names.js";
import { boundsOf } from "./viewport.js";

const REST_FACTOR = 8; // While the view moves, at most about one part in this goes on roads.
const MIN_REST_MS = 120;
// Each is at least so many times as quick as the map's median road.
const CLASSES = [
  { name: "street", speed: 0, metres: 7, minPx: 1 },
  { name: "avenue", speed: 1.25, metres: 12, minPx: 1.5 },
  { name: "highway", speed: 2, metres: 16, minPx: 2 },
];

export class RoadLayer {
  #drawn = null;
  #restUntil = 0;

  constructor(canvas, map) {
    this.canvas = canvas;
    this.map = map;
    this.bounds = boundsOf(map.roads.length ? map.roads.map((it) => it.points[0]) : [{ x: 0, y: 0 }]);
    this.lines = CLASSES.map(() => []);
    const medianKmh = map.roads.map((road) => road.kmh).sort((a, b) => a - b)[map.roads.length >> 1];
    const seen = new Set();
    for (const { points, kmh, name } of map.roads) {
      const [from, to] = [points[0], points.at(-1)].map(({ x, y }) => `${x},${y}`);
      if (seen.has(`${to} ${from} ${points.length}`)) continue; // The other way of the same street.
      seen.add(`${from} ${to} ${points.length}`);
      const rank = CLASSES.findLastIndex(({ speed }) => kmh >= speed * medianKmh);
      this.lines[rank].push({ points, name, ...boundsOf(points) });
    }
    this.names = new StreetNames(this.lines);
  }

  /** Follow the view, and tell whether the roads were drawn anew. */
  update(view) {
    const drawn = this.#drawn;
    if (view.isAt(drawn)) return false;
    const began = performance.now();
    if (began < this.#restUntil) {
      const [left, top] = [view.screenX(drawn.corner.x), view.screenY(drawn.corner.y)];
      this.canvas.style.transform = `translate(${left}px, ${top}px) scale(${view.pxPerM / drawn.pxPerM})`;
      return false;
    }
    this.#draw(view);
    this.canvas.style.transform = "";
    this.#drawn = { ...view, corner: view.placeAt(0, 0) };
    this.#restUntil = began + MIN_REST_MS + REST_FACTOR * (performance.now() - began);
    return true;
  }

  #draw(view) {
    const pen = freshPen(this.canvas, view);
    const [low, high] = [view.placeAt(0, 0), view.placeAt(view.width, view.height)];
    CLASSES.forEach(({ name, metres, minPx }, rank) => {
      pen.strokeStyle = colour(name);
      pen.lineWidth = Math.max(minPx, metres * view.pxPerM);
      pen.lineCap = pen.lineWidth > 2 ? "round" : "butt";
      pen.lineJoin = "round";
      for (const { points, west, east, north, south } of this.lines[rank]) {
        if (east > low.x && west < high.x && south > low.y && north < high.y) strokeLine(pen, view, points);
      }
    });
    Object.assign(pen, { strokeStyle: colour("edge"), lineWidth: 1.5, lineCap: "butt" });
    pen.setLineDash([7, 5]);
    for (const border of this.map.borders) strokeLine(pen, view, border);
    pen.setLineDash([]);
    this.names.draw(pen, view);
  }
}
