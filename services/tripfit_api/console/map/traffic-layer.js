// Draws vehicles and riders, in every frame. Each kind has its own shape as well as its colour.

import { REJECTION_SHOWN_MS, riderState } from "../live/area.js";
import { circle, colour } from "./pen.js";

const STATES = ["retired", "idle", "moving", "fetching", "carrying"]; // From the bottom up.
const NOTCH_PX = 4.5; // A smaller arrow's notch would not show, and a triangle is quicker to fill.

/** Half a marker's size: smaller in a crowd, and larger close up. */
function markerPx(area, view) {
  const crowd = Math.min(1, (150 / (area.vehicles.size + 1)) ** 0.2);
  return Math.max(3, Math.min(10, 12 * crowd * view.pxPerM ** 0.27));
}

export function drawTraffic(pen, view, area, nowMs) {
  const size = markerPx(area, view);
  drawRejections(pen, view, area.rejections, size * 0.6);
  for (const state of ["ahead", "waiting"]) drawRiders(pen, view, area, nowMs, state, size * 0.48);
  for (const state of STATES) {
    pen.fillStyle = pen.strokeStyle = colour(state);
    for (const vehicle of area.vehicles.values()) {
      if (vehicle.state === state && view.shows(vehicle)) drawVehicle(pen, view, vehicle, size);
    }
  }
  drawRiders(pen, view, area, nowMs, "risk", size * 0.6);
}

export function drawVehicle(pen, view, { x, y, east, south, state }, size) {
  const left = view.screenX(x);
  const top = view.screenY(y);
  if (state === "idle") return pen.fillRect(left - size / 2, top - size / 2, size, size);
  if (state === "retired") return pen.strokeRect(left - size / 2, top - size / 2, size, size);
  const dx = east * size;
  const dy = south * size;
  pen.beginPath();
  pen.moveTo(left + 1.1 * dx, top + 1.1 * dy);
  pen.lineTo(left - 0.8 * (dx + dy), top - 0.8 * (dy - dx));
  if (size > NOTCH_PX) pen.lineTo(left - 0.4 * dx, top - 0.4 * dy);
  pen.lineTo(left - 0.8 * (dx - dy), top - 0.8 * (dy + dx));
  pen.fill();
}

function drawRiders(pen, view, area, nowMs, state, radius) {
  pen.fillStyle = pen.strokeStyle = colour(state);
  for (const rider of area.waitingSoon()) {
    if (riderState(rider, nowMs) !== state || !view.shows(rider)) continue;
    const [left, top] = [view.screenX(rider.x), view.screenY(rider.y)];
    circle(pen, left, top, radius);
    if (state === "ahead") pen.stroke();
    else pen.fill();
    if (state === "risk") {
      circle(pen, left, top, radius + 4);
      pen.stroke();
    }
  }
}

function drawRejections(pen, view, rejections, size) {
  const opacity = pen.globalAlpha;
  pen.strokeStyle = colour("rejected");
  pen.lineWidth = 1.5;
  for (const { x, y, at } of rejections) {
    const [left, top] = [view.screenX(x), view.screenY(y)];
    pen.globalAlpha = opacity * Math.max(0, 1 - (performance.now() - at) / REJECTION_SHOWN_MS);
    pen.beginPath();
    for (const side of [size, -size]) {
      pen.moveTo(left - side, top - size);
      pen.lineTo(left + side, top + size);
    }
    pen.stroke();
  }
  pen.globalAlpha = opacity;
}
