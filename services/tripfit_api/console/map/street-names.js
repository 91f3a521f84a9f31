// Writes names along the streets. A name stays in one piece, so that joined scripts keep their shape.

import { colour } from "./pen.js";
import { streetsOf } from "./streets.js";

const FONT_PX = 11;
const PLATE_PX = 14;
const SHARPNESS = 2;
const MOST_PLATES = 500;
const FROM_PX_PER_M = [0.18, 0.05, 0.02]; // For each class of road.
const STRAY_PX = 5; // How far a street may bend away under its name.
const ON_STREET = 0.7; // So much of a name must lie along its street.
const STEP_PX = 40; // Between the places that are tried.
const REPEAT_PX = 420; // Between two of one name.
const CELL_PX = 8;
const PX2_PER_NAME = 10_000; // Bounds the clutter, and the time that a drawing takes.

export class StreetNames {
  #classes;
  #streets = null;
  #font = `${FONT_PX}px ${getComputedStyle(document.body).fontFamily}`;
  #widths = new Map();
  #plates = new Map();

  constructor(classes) {
    this.#classes = classes;
  }

  draw(pen, view) {
    if (view.pxPerM < Math.min(...FROM_PX_PER_M)) return;
    this.#streets ??= streetsOf(this.#classes);
    pen.save();
    pen.font = this.#font;
    const upright = pen.getTransform();
    for (const { name, left, top, widthPx, angle } of this.#labels(pen, view)) {
      pen.setTransform(upright);
      pen.translate(left, top);
      pen.rotate(angle);
      pen.drawImage(this.#plate(name, widthPx), -widthPx / 2, -PLATE_PX / 2, widthPx, PLATE_PX);
    }
    pen.restore();
  }

  /** Return a picture of a name. Turning that is many times quicker than turning its letters. */
  #plate(name, widthPx) {
    if (!this.#plates.has(name)) {
      if (this.#plates.size >= MOST_PLATES) this.#plates.delete(this.#plates.keys().next().value);
      const plate = new OffscreenCanvas(SHARPNESS * widthPx, SHARPNESS * PLATE_PX);
      const pen = plate.getContext("2d");
      pen.scale(SHARPNESS, SHARPNESS);
      Object.assign(pen, { font: this.#font, textAlign: "center", textBaseline: "middle" });
      pen.fillStyle = colour("ground");
      pen.roundRect(0, 1, widthPx, PLATE_PX - 2, 4);
      pen.fill();
      pen.fillStyle = colour("quiet");
      pen.fillText(name, widthPx / 2, PLATE_PX / 2);
      this.#plates.set(name, plate);
    }
    return this.#plates.get(name);
  }

  #labels(pen, view) {
    const [low, high] = [view.placeAt(0, 0), view.placeAt(view.width, view.height)];
    const sheet = new Sheet(view);
    for (const street of this.#streets) {
      const { name, rank, lengthM, west, east, north, south } = street;
      if (sheet.labels.length * PX2_PER_NAME > view.width * view.height) break;
      if (view.pxPerM < FROM_PX_PER_M[rank] || lengthM * view.pxPerM < STEP_PX / 2) continue;
      if (east < low.x || west > high.x || south < low.y || north > high.y) continue;
      if (!this.#widths.has(name)) this.#widths.set(name, Math.ceil(pen.measureText(name).width) + 4);
      for (const label of placesOn(street, this.#widths.get(name), view)) sheet.offer(label);
    }
    return sheet.labels;
  }
}

/** Yield where a name would fit, from the street's middle outwards, so that panning moves few. */
function* placesOn(street, widthPx, view) {
  const [stepM, widthM, strayM] = [STEP_PX, ON_STREET * widthPx, STRAY_PX].map((px) => px / view.pxPerM);
  for (let offM = 0; 2 * offM + widthM <= street.lengthM; offM = offM > 0 ? -offM : stepM - offM) {
    const middleM = street.lengthM / 2 + offM;
    const ends = view.shows(street.at(middleM)) && street.straight(middleM, widthM, strayM);
    if (!ends) continue;
    const [from, to] = ends[0].x < ends[1].x ? ends : ends.toReversed();
    const [left, top] = [view.screenX((from.x + to.x) / 2), view.screenY((from.y + to.y) / 2)];
    yield { name: street.name, left, top, widthPx, angle: Math.atan2(to.y - from.y, to.x - from.x) };
  }
}

/** The screen as squared paper, on which no two labels share a square. */
class Sheet {
  labels = [];

  constructor({ width, height }) {
    [this.columns, this.rows] = [Math.ceil(width / CELL_PX), Math.ceil(height / CELL_PX)];
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  offer(label) {
    const { name, left, top, widthPx, angle } = label;
    const repeats = (it) => it.name === name && Math.hypot(it.left - left, it.top - top) < REPEAT_PX;
    if (this.labels.some(repeats)) return;
    const [cos, sin, squares] = [Math.cos(angle), Math.sin(angle), []];
    for (let along = -(widthPx + CELL_PX) / 2; along < (widthPx + CELL_PX) / 2; along += CELL_PX / 2) {
      for (const across of [-PLATE_PX / 2, 0, PLATE_PX / 2]) {
        const column = Math.floor((left + along * cos - across * sin) / CELL_PX);
        const row = Math.floor((top + along * sin + across * cos) / CELL_PX);
        const square = row * this.columns + column;
        if (column < 0 || column >= this.columns || this.taken[square] !== 0) return; // Or off the sheet.
        squares.push(square);
      }
    }
    for (const square of squares) this.taken[square] = 1;
    this.labels.push(label);
  }
}
