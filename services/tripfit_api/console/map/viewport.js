// Which part of the plane is on the screen.

const MAX_PX_PER_M = 4;
const MARGIN_PX = 36;

export class Viewport {
  x = 0; // The middle, in metres.
  y = 0;
  pxPerM = 1;
  width = 1;
  height = 1;
  #minPxPerM = 0;

  screenX(x) {
    return (x - this.x) * this.pxPerM + this.width / 2;
  }

  screenY(y) {
    return (y - this.y) * this.pxPerM + this.height / 2;
  }

  placeAt(left, top) {
    return {
      x: this.x + (left - this.width / 2) / this.pxPerM,
      y: this.y + (top - this.height / 2) / this.pxPerM,
    };
  }

  shows({ x, y }) {
    const isNear = (metres, px) => Math.abs(metres) * this.pxPerM < px / 2 + 12;
    return isNear(x - this.x, this.width) && isNear(y - this.y, this.height);
  }

  /** Tell whether nothing has changed since a copy was made. */
  isAt(copy) {
    return Object.keys(this).every((name) => copy?.[name] === this[name]);
  }

  pan(rightPx, downPx) {
    this.x -= rightPx / this.pxPerM;
    this.y -= downPx / this.pxPerM;
  }

  /** Zoom, keeping one point of the screen where it is. */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const fixed = this.placeAt(left, top);
    this.pxPerM = Math.max(this.#minPxPerM, Math.min(this.pxPerM * factor, MAX_PX_PER_M));
    this.pan(left - this.screenX(fixed.x), top - this.screenY(fixed.y));
  }

  fit({ west, east, north, south }) {
    [this.x, this.y] = [(west + east) / 2, (north + south) / 2];
    const room = (px, metres) => Math.max(px - 2 * MARGIN_PX, 1) / metres;
    const tightest = Math.min(room(this.width, east - west), room(this.height, south - north));
    this.pxPerM = Math.min(tightest, MAX_PX_PER_M);
    this.#minPxPerM = this.pxPerM / 3;
  }
}

export function boundsOf(points) {
  const bounds = { west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
  for (const { x, y } of points) {
    bounds.west = Math.min(bounds.west, x);
    bounds.east = Math.max(bounds.east, x);
    bounds.north = Math.min(bounds.north, y);
    bounds.south = Math.max(bounds.south, y);
  }
  return bounds;
}
