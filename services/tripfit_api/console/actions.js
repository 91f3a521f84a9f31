// What can be done from anywhere: mostly, opening a panel. See controls.js.

import { get, path } from "./api.js";
import { BookingForm } from "./booking/new.js";
import { byId } from "./dom.js";
import { RosterForm } from "./fleet/roster-form.js";
import { ShiftPanel } from "./fleet/shift.js";
import { VehicleForm } from "./fleet/vehicle-form.js";
import { KeyForm } from "./keys/key-form.js";
import { ZOOM_STEP } from "./map/gestures.js";
import { AlertsPanel } from "./views/alerts.js";
import { confirmed, toast } from "./views/dialogs.js";
import { RidePanel } from "./views/ride.js";
import { SearchPanel, search } from "./views/search.js";
import { VehiclePanel } from "./views/vehicle.js";
import { WeeklyPanel } from "./weekly/panel.js";
import { WeeklyForm } from "./weekly/form.js";

export const zoomIn = ({ map }) => map.view.zoom(ZOOM_STEP);
export const zoomOut = ({ map }) => map.view.zoom(1 / ZOOM_STEP);
export const fit = ({ map }) => map.fit();
export const signOut = (screen) => screen.signOut();
export const focusSearch = () => byId("find").elements.text.focus();

export const startBooking = (screen) => screen.open(new BookingForm(screen.area));
export const startWeeklyTrip = (screen) => screen.open(new WeeklyForm(screen.area));
export const showWeeklyTrip = (screen, id) => screen.open(new WeeklyPanel(id));
export const addVehicle = (screen) => screen.open(new VehicleForm());
export const changeVehicle = (screen, id) => screen.open(new VehicleForm(screen.area.vehicles.get(id).plan));
export const makeKey = (screen, vehicleId) => screen.open(new KeyForm(vehicleId));

export function showAlerts(screen) {
  if (!(screen.panel instanceof AlertsPanel)) screen.open(new AlertsPanel());
}

/** `given` is a shift of /v1/shifts, as JSON. */
export const showShift = (screen, given) => screen.open(new ShiftPanel(JSON.parse(given)));

export async function editRoster(screen, id) {
  screen.open(new RosterForm(screen.area, await get(path`v1/vehicles/${id}/roster`)));
}

export async function close(screen) {
  const { panel } = screen;
  if (panel.isUnsaved && !(await confirmed("Discard this form?", "What you have typed is not saved.", "Discard"))) return;
  screen.close(panel);
}

export function showVehicle(screen, id) {
  screen.open(new VehiclePanel(id));
  if (screen.map.focus) screen.map.reveal(screen.map.focus.vehicle);
}

export const showRide = (screen, id) => screen.open(new RidePanel(id));

export async function find(screen, _, fields) {
  const { area } = screen;
  const text = fields.text.trim();
  if (!text) return;
  const found = await search(area, text);
  const hasRiders = found.rides.length + found.weeklyTrips.length > 0;
  if (area.vehicles.has(text) && !hasRiders) showVehicle(screen, text);
  else if (hasRiders) screen.open(new SearchPanel(text, found));
  else if (await isRequest(text)) showRide(screen, text);
  else return toast(`No rider, vehicle or request matches ${text}.`, "problem");
  byId("find").reset();
}

async function isRequest(id) {
  try {
    return Boolean(await get(path`v1/requests/${id}`));
  } catch (error) {
    if (error.status === 404) return false;
    throw error;
  }
}

/** A click on the map: a place for a form, or else what is there. */
export function pick(screen, place, thing) {
  if (screen.panel.hint) return screen.panel.takePoint(screen, screen.area.map.unproject(place));
  if (thing) return (thing.kind === "ride" ? showRide : showVehicle)(screen, thing.id);
  if (!screen.panel.isUnsaved) screen.close();
}

/** Copy the text of the field with this id. */
export async function copy(_, id) {
  byId(id).select();
  // Only a page that came over HTTPS or from localhost has a clipboard.
  if (navigator.clipboard) await navigator.clipboard.writeText(byId(id).value);
  else if (!document.execCommand("copy")) throw new Error("The browser would not copy it. Press Ctrl+C.");
  toast("Copied.");
}
