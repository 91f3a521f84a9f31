// The form for a vehicle's roster: its weekly and dated shifts, each with its breaks.

import { call, get, path } from "../api.js";
import { el } from "../dom.js";
import { Form } from "../forms/form.js";
import { PlaceSuggest, nameAt } from "../forms/place.js";
import { announce } from "../views/dialogs.js";
import { button, slot } from "../views/parts.js";
import { VehiclePanel } from "../views/vehicle.js";
import { shortDay } from "../views/words.js";
import { DisplacedPanel } from "./displaced.js";
import { blankBreak, blankDated, blankWeekly, fieldsOfRoster, rosterOf } from "./roster-fields.js";

export class RosterForm extends Form {
  #stored;

  /** It takes the answer of /v1/vehicles/{id}/roster. */
  constructor(area, { vehicle_id: id, roster }) {
    const fields = fieldsOfRoster(roster ?? { weekly: [], dated: [] });
    const isEmpty = fields.weekly.length + fields.dated.length === 0;
    if (isEmpty && area.timezone) fields.weekly.push(blankWeekly());
    super({ ...fields, isAlways: false }, isEmpty && "weekly.0.from");
    this.id = id;
    this.#stored = roster;
  }

  /** A roster holds only points, so ask the map what they are called. */
  async onOpen({ area }) {
    const places = [...this.fields.weekly, ...this.fields.dated].flatMap((it) => [it.start, it.end]);
    for (const place of places.filter((it) => it.point && !it.name)) {
      place.name = await nameAt(area, place.point);
      place.text = place.name ?? place.text;
    }
  }

  onChange(_, name) {
    const [kind, place] = name.split(".");
    if (kind === "dated" && place) delete this.fields.dated[place].untouched;
  }

  view(area) {
    const { weekly, dated, isAlways } = this.fields;
    const shifts = [
      slot(weekly.map((it, k) => this.#weeklyView(area, it, `weekly.${k}`, `Weekly shift ${k + 1}`))),
      slot(dated.map((it, k) => this.#shiftView(it, `dated.${k}`, `Dated shift ${k + 1}`, this.date("label.wide", "Day", `dated.${k}.day`)))),
      el(
        "div.buttons.wide",
        button("button", "addWeekly", null, { disabled: !area.timezone }, "Add a weekly shift"),
        button("button", "addDated", null, "Add a dated shift"),
      ),
      !area.timezone && el("p.quiet.wide", "Weekly shifts need the area's --timezone."),
      weekly.length + dated.length === 0 && el("p.quiet.wide", "With no shift, the vehicle stays off the road."),
    ];
    const always = this.check("label.wide", "No roster: it works at all hours", "isAlways");
    const foot = el("p.quiet", "Riders who no longer fit go to other vehicles, and are listed.");
    return this.frame(`Roster of ${this.id}`, "Save the roster", [slot(!isAlways && shifts), always], foot);
  }

  #weeklyView(area, shift, name, legend) {
    const dayOff = (day) => button("button.chip", "removeDayOff", `${name} ${day}`, { "aria-label": `Work on ${shortDay(day)} after all` }, `${shortDay(day)} ×`);
    const coming = shift.daysOff.filter((day) => day >= area.today());
    const daysOff = slot(coming.length > 0 && el("div.pills.wide", el("span.quiet", "Days off"), coming.map(dayOff)));
    const more = [
      this.date("label.half", "First day", `${name}.firstDay`),
      this.date("label.half", "Last day", `${name}.lastDay`),
      el("div.beside.wide", this.date("label", "A day off", `${name}.dayOff`), button("button", "addDayOff", name, "Add the day off")),
    ];
    return this.#shiftView(shift, name, legend, [this.weekdays(`${name}.weekdays`), daysOff], more);
  }

  #shiftView(shift, name, legend, days, more) {
    const pause = (_, k) =>
      el(
        "fieldset.pause.wide",
        { "aria-label": `Break ${k + 1}` },
        this.input("label", "Break, minutes", `${name}.breaks.${k}.minutes`, { type: "number", min: 1, step: "any", required: true }),
        this.hour("label", "Not before", `${name}.breaks.${k}.from`),
        this.hour("label", "Over by", `${name}.breaks.${k}.until`),
        button("button", "remove", `${name}.breaks ${k}`, { "aria-label": "Remove this break" }, "×"),
      );
    return el(
      "fieldset.shift.fields.wide",
      el("legend", legend),
      days,
      this.hour("label.half", "Starts", `${name}.from`),
      this.hour("label.half", "Ends", `${name}.until`),
      slot(shift.breaks.map(pause)),
      el(
        "details.wide",
        el("summary", more ? "Places, dates and days off" : "Places"),
        el(
          "div.fields",
          this.suggest(PlaceSuggest, "First place", `${name}.start`, { placeholder: "Where the vehicle is kept" }),
          this.suggest(PlaceSuggest, "Last place", `${name}.end`, { placeholder: "Its last stop" }),
          more,
        ),
      ),
      el(
        "div.buttons.wide",
        button("button", "addBreak", name, "Add a break"),
        button("button.danger", "remove", name.replace(".", " "), "Remove this shift"),
      ),
    );
  }

  #add(screen, list, item, first) {
    this.set(screen, list, [...this.get(list), item]);
    this.focusOn(screen, `${list}.${this.get(list).length - 1}.${first}`);
  }

  addWeekly(screen) {
    this.#add(screen, "weekly", blankWeekly(), "from");
  }

  addDated(screen) {
    this.#add(screen, "dated", blankDated(screen.area.today()), "day");
  }

  addBreak(screen, shift) {
    this.#add(screen, `${shift}.breaks`, blankBreak(), "minutes");
  }

  remove(screen, id) {
    const [list, place] = id.split(" ");
    this.set(screen, list, this.get(list).toSpliced(Number(place), 1));
  }

  addDayOff(screen, name) {
    const { daysOff, dayOff } = this.get(name);
    if (dayOff) this.set(screen, `${name}.daysOff`, [...new Set([...daysOff, dayOff])].sort());
    this.set(screen, `${name}.dayOff`, "");
    this.focusOn(screen, `${name}.dayOff`);
  }

  removeDayOff(screen, id) {
    const [name, day] = id.split(" ");
    this.set(screen, `${name}.daysOff`, this.get(name).daysOff.filter((it) => it !== day));
  }

  async save(screen) {
    const url = path`v1/vehicles/${this.id}/roster`;
    const body = this.fields.isAlways ? undefined : rosterOf(this);
    // Saving replaces it all, and would put a sick driver back on whom a colleague has taken off.
    if (JSON.stringify((await get(url)).roster) !== JSON.stringify(this.#stored)) {
      throw new Error("This roster has changed since you opened it. Close it, and open it again.");
    }
    const answer = await call(body ? "PUT" : "DELETE", url, { body });
    const hasDisplaced = announce(answer, "The roster is saved.") && answer.moved.length + answer.unplaced.length > 0;
    screen.close(this, hasDisplaced ? new DisplacedPanel(`${this.id} has a new roster`, answer) : new VehiclePanel(this.id));
  }
}
