// What an operator can do. Each takes the screen, the id that its control names, and a form's fields.

import { call, get, path } from "./api.js";
import { byId } from "./dom.js";
import { ZOOM_STEP } from "./map/gestures.js";
import { BookingPanel } from "./views/booking.js";
import { confirmed, toast } from "./views/dialogs.js";
import { LatestPanel } from "./views/latest.js";
import { RidePanel } from "./views/ride.js";
import { VehiclePanel } from "./views/vehicle.js";

export const zoomIn = ({ map }) => map.view.zoom(ZOOM_STEP);
export const zoomOut = ({ map }) => map.view.zoom(1 / ZOOM_STEP);
export const fit = ({ map }) => map.fit();
export const close = (screen) => screen.open(new LatestPanel());

export function showVehicle(screen, id) {
  screen.open(new VehiclePanel(id));
  if (screen.map.focus) screen.map.reveal(screen.map.focus.vehicle);
}

export async function showRide(screen, id) {
  const { area } = screen;
  const ride = area.rides.get(id) ?? (await get(path`v1/requests/${id}`));
  if (ride.area && ride.area !== area.name) throw new Error(`Request ${id} is in area ${ride.area}.`);
  area.watch(id);
  area.takeRide(ride);
  screen.open(new RidePanel(id), id);
  if (ride.request) screen.map.reveal(area.map.project(ride.request.pickup));
}

export async function find(screen, _, { id }) {
  try {
    await (screen.area.vehicles.has(id) ? showVehicle : showRide)(screen, id);
  } catch (error) {
    throw error.status === 404 ? new Error(`This area has no vehicle or request ${id}.`) : error;
  }
  byId("find").reset();
  byId("details").focus();
}

/** A click on the map: a point of a booking, or else what is there. */
export function pick(screen, place, thing) {
  if (screen.panel.hint) return addPoint(screen, place);
  if (screen.panel instanceof BookingPanel) return; // A stray click must not lose the form.
  if (!thing) return close(screen);
  return (thing.kind === "ride" ? showRide : showVehicle)(screen, thing.id);
}

export function startBooking(screen) {
  screen.open(new BookingPanel());
  byId("traffic").focus();
}

function addPoint(screen, place) {
  screen.panel.places.push(place);
  if (screen.panel.hint) return;
  screen.render();
  byId("details").querySelector("input").focus({ preventScroll: true });
  return quote(screen);
}

export const quote = ({ area, panel }, _, fields) => panel.askForQuote(area, fields);

export async function book(screen, _, fields) {
  const body = screen.panel.request(screen.area, fields);
  await call("POST", "v1/requests", { body });
  await showRide(screen, body.request_id);
}

export async function cancelRide(_, id) {
  if (await confirmed(`Cancel ${id}?`, "No vehicle will come for this rider.", "Cancel the ride")) {
    await change("DELETE", path`v1/requests/${id}`, "The ride is cancelled.");
  }
}

export function moveRider(_, id, body) {
  return change("POST", path`v1/requests/${id}/move`, `The rider has moved to ${body.vehicle_id}.`, body);
}

export async function retire(_, id) {
  const consequence = "It finishes the stops that it has, and gets no new riders.";
  if (await confirmed(`Take ${id} out of service?`, consequence, "Take it out")) {
    await change("DELETE", path`v1/vehicles/${id}`, `${id} gets no new riders.`);
  }
}

export async function breakDown(_, id) {
  const consequence = "It stops where it stands. Other vehicles take its riders, if they can.";
  if (await confirmed(`Has ${id} broken down?`, consequence, "Report the breakdown")) {
    await change("POST", path`v1/vehicles/${id}/breakdown`, `${id} has stopped.`, {});
  }
}

export function bringBack(_, id) {
  return change("PATCH", path`v1/vehicles/${id}`, `${id} is back in service.`, { retired: false });
}

async function change(method, url, done, body) {
  const answer = await call(method, url, { body });
  toast(answer.status === "pending" ? "Sent. The dispatcher has not answered yet." : done);
}
