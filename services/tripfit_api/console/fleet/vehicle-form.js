// The form that adds a vehicle, or changes its size.

import { call, get, path } from "../api.js";
import { el } from "../dom.js";
import { Form } from "../forms/form.js";
import { NO_PLACE, PlaceSuggest, readPoint } from "../forms/place.js";
import { announce } from "../views/dialogs.js";
import { VehiclePanel } from "../views/vehicle.js";
import { RosterForm } from "./roster-form.js";

export class VehicleForm extends Form {
  /** With no plan, it is a new one. */
  constructor(plan) {
    const size = { seats: String(plan?.capacity ?? 8), wheelchairs: String(plan?.wheelchair_places ?? 0) };
    super({ name: "", ...size, start: NO_PLACE, hours: "roster" }, plan ? "seats" : "name");
    this.id = plan?.vehicle_id;
  }

  view() {
    const size = [this.count("label.half", "Seats", "seats", 1), this.count("label.half", "Wheelchair places", "wheelchairs")];
    if (this.id) return this.frame(`Change ${this.id}`, "Save the vehicle", size);
    return this.frame("Add a vehicle", "Add the vehicle", [
      this.input("label.wide", "Name", "name", { required: true, maxlength: 200, pattern: "[^\\/]+", title: "Any name without a slash" }),
      size,
      this.suggest(PlaceSuggest, "Where it is kept", "start", { placeholder: "The area's depot" }),
      this.oneOf("When it works", "hours", { roster: "Works in shifts", always: "Works at all hours" }),
      el("p.quiet.wide", this.fields.hours === "roster" ? "You give it its shifts next." : "It gets riders at once, by day and night."),
    ]);
  }

  async save(screen) {
    const { area } = screen;
    const { name, seats, wheelchairs, hours } = this.fields;
    const size = { capacity: Number(seats), wheelchair_places: Number(wheelchairs) };
    if (this.id) {
      announce(await call("PATCH", path`v1/vehicles/${this.id}`, { body: size }), `${this.id} is changed.`);
      return screen.close(this, new VehiclePanel(this.id));
    }
    const [id, start] = [name.trim(), readPoint(this, "start", "where it is kept", true)];
    const roster = hours === "roster" ? {} : undefined;
    const answer = await call("POST", "v1/vehicles", { body: { vehicle_id: id, area: area.name, ...size, start, roster } });
    if (!announce(answer, `${id} is added.`)) return screen.close(this);
    screen.close(this, roster ? new RosterForm(area, await get(path`v1/vehicles/${id}/roster`)) : new VehiclePanel(id));
  }
}
