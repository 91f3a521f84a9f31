// Draws what the operator is looking at: a vehicle with its route, and pins.

import { circle, colour, strokeLine } from "./pen.js";
import { drawVehicle } from "./traffic-layer.js";

const PIN_PX = 10;
const PIN_COLOURS = { pickup: "waiting", dropoff: "ink" };

/** Each pin has a place, a `kind` of stop and a `label`. With no vehicle, a dashed line joins them. */
export function drawFocus(pen, view, { vehicle, untilMs, pins }) {
  pen.save();
  pen.lineJoin = pen.lineCap = "round";
  if (vehicle) {
    pen.strokeStyle = colour(vehicle.state);
    pen.lineWidth = 3.5;
    strokeLine(pen, view, vehicle.ahead(untilMs));
  } else {
    pen.strokeStyle = colour("quiet");
    pen.setLineDash([2, 6]);
    strokeLine(pen, view, pins);
    pen.setLineDash([]);
  }
  for (const pin of pins.toReversed()) drawPin(pen, view, pin);
  if (vehicle) {
    disc(pen, view, vehicle, 14, "ground", "ink");
    pen.fillStyle = pen.strokeStyle = colour(vehicle.state);
    drawVehicle(pen, view, vehicle, 8.5);
  }
  pen.restore();
}

function drawPin(pen, view, pin) {
  disc(pen, view, pin, PIN_PX, PIN_COLOURS[pin.kind] ?? "moving", "ground");
  pen.fillStyle = colour("ground");
  pen.font = "bold 12px Helvetica, Arial, sans-serif";
  pen.textAlign = "center";
  pen.fillText(pin.label, view.screenX(pin.x), view.screenY(pin.y) + 4);
}

function disc(pen, view, { x, y }, radius, fill, edge) {
  circle(pen, view.screenX(x), view.screenY(y), radius);
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour(fill), colour(edge), 2];
  pen.fill();
  pen.stroke();
}
