// The map: its layers, its frames, and what lies under the pointer.

import { byId, el, say } from "../dom.js";
import { drawFocus } from "./focus-layer.js";
import { listen } from "./gestures.js";
import { forgetColours, freshPen } from "./pen.js";
import { RoadLayer } from "./road-layer.js";
import { drawTraffic } from "./traffic-layer.js";
import { Viewport } from "./viewport.js";

const REACH_PX = 14;
const DIMMED = 0.45;
const BRISK_M_PER_MS = 0.015;
const NOTICED_PX = 0.15;

export class LiveMap {
  view = new Viewport();
  area = null;
  focus = null; // See drawFocus.
  #isPlacing = false; // Whether a click means a place, and not what is there.
  #isFrozen = false; // With no news, plans are not to be trusted.
  #drawn = null;
  #canvas = byId("traffic");
  #roads = null;

  /** `onPick` gets the place that was clicked, and the {kind, id} of what is there, if anything. */
  constructor(onPick) {
    listen(this.#canvas, this.view, {
      pick: (left, top) => this.area && onPick(this.view.placeAt(left, top), this.#thingAt(left, top)),
      hover: (left, top) => this.#hover(left, top),
      fit: () => this.fit(),
    });
    new ResizeObserver(([{ contentRect }]) => {
      [this.view.width, this.view.height] = [contentRect.width, contentRect.height];
    }).observe(byId("map"));
    matchMedia("(prefers-color-scheme: light)").addEventListener("change", () => {
      forgetColours();
      this.#roads &&= new RoadLayer(byId("roads"), this.#roads.map);
    });
    const frame = () => {
      requestAnimationFrame(frame);
      this.#draw();
    };
    frame();
  }

  /** Take what has changed, and draw it in the next frame. */
  update({ area, focus, isPlacing, isFrozen }) {
    [this.area, this.focus, this.#isPlacing, this.#isFrozen] = [area, focus, isPlacing, isFrozen];
    this.#canvas.classList.toggle("placing", isPlacing);
    for (const layer of [this.#canvas, byId("roads"), byId("scale")]) layer.classList.toggle("blank", !area);
    this.#drawn = null;
  }

  fit() {
    if (this.#roads) this.view.fit(this.#roads.bounds);
  }

  /** Bring a place onto the screen, unless it is there. */
  reveal({ x, y }) {
    if (!this.view.shows({ x, y })) Object.assign(this.view, { x, y });
  }

  #draw() {
    const { area, view } = this;
    if (!area || view.width <= 1) return;
    if (this.#roads?.map !== area.map) {
      this.#roads = new RoadLayer(byId("roads"), area.map);
      this.fit();
    }
    if (this.#roads.update(view)) showScale(view, area.map.credit);
    const nowMs = area.clock.now();
    // From far away a vehicle takes seconds to cross a pixel, and most frames would look the same.
    const movedPx = (nowMs - this.#drawn?.nowMs) * BRISK_M_PER_MS * view.pxPerM;
    if (view.isAt(this.#drawn) && movedPx < NOTICED_PX) return;
    this.#drawn = { ...view, nowMs };
    const pen = freshPen(this.#canvas, view);
    if (!this.#isFrozen) for (const vehicle of area.vehicles.values()) vehicle.moveTo(nowMs);
    pen.globalAlpha = this.focus ? DIMMED : 1;
    drawTraffic(pen, view, area, nowMs);
    pen.globalAlpha = 1;
    if (this.focus) drawFocus(pen, view, this.focus);
  }

  #thingAt(left, top) {
    if (!this.area || this.#isPlacing) return null;
    const place = this.view.placeAt(left, top);
    let [nearest, nearestM] = [null, REACH_PX / this.view.pxPerM];
    for (const [kind, things] of [["vehicle", this.area.vehicles], ["ride", this.area.waitingSoon()]]) {
      for (const { x, y, id } of things.values()) {
        const metres = Math.hypot(x - place.x, y - place.y);
        if (metres < nearestM) [nearest, nearestM] = [{ kind, id }, metres];
      }
    }
    return nearest;
  }

  #hover(left, top) {
    const thing = left === undefined ? null : this.#thingAt(left, top);
    this.#canvas.classList.toggle("over", thing !== null);
    const rider = thing?.kind === "ride" && this.area.rides.get(thing.id)?.request?.rider?.name;
    say(byId("tooltip"), rider || (thing && `${thing.kind === "ride" ? "Request" : "Vehicle"} ${thing.id}`));
    if (thing) byId("tooltip").style.translate = `${left + 14}px ${top + 14}px`;
  }
}

function showScale(view, credit) {
  const mostM = 120 / view.pxPerM;
  const unit = 10 ** Math.floor(Math.log10(mostM));
  const metres = unit * [5, 2, 1].find((it) => it * unit <= mostM);
  const ruler = el("span.ruler", metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
  ruler.style.width = `${metres * view.pxPerM}px`;
  byId("scale").replaceChildren(ruler, el("span", credit));
}
