// The panel for one shift: its breaks, its riders, and taking the vehicle off it.

import { call, get, path } from "../api.js";
import { el } from "../dom.js";
import { localQuery } from "../live/following.js";
import { dayAt } from "../time.js";
import { announce, confirmed } from "../views/dialogs.js";
import { button, facts, note, title, vehicleLink } from "../views/parts.js";
import { rideList, route } from "../views/rides.js";
import { count, duration, longDay, minuteTime } from "../views/words.js";
import { DisplacedPanel } from "./displaced.js";

export const shiftsOn = async (area, day) => (await get(`v1/shifts?date=${day}&${localQuery(area)}`)).items;

export function shiftHours({ shift_start: start, shift_end: end }) {
  if (!start && !end) return "All hours";
  return [start, end].map((it) => minuteTime(it, it) ?? "").join("–");
}

/** A button that opens a shift's panel. */
export function shiftButton(selector, shift, more, ...label) {
  const day = shift.shift_start ? `, ${longDay(dayAt(shift.shift_start))}` : "";
  const name = `Shift of ${shift.vehicle_id}${day}, ${shiftHours(shift)}`;
  return button(selector, "showShift", JSON.stringify(shift), { "aria-label": name, ...more }, label);
}

export class ShiftPanel {
  #hasRoster = false;

  constructor(shift) {
    this.shift = shift;
    this.fromMs = Date.parse(shift.shift_start) || -Infinity;
    this.untilMs = Date.parse(shift.shift_end) || Infinity;
  }

  async onOpen() {
    this.#hasRoster = Boolean((await get(path`v1/vehicles/${this.shift.vehicle_id}/roster`)).roster);
  }

  #waiting(area) {
    const isOwn = ({ state, vehicle_id: id, pickup_time: time }) =>
      state === "scheduled" && id === this.shift.vehicle_id && this.fromMs <= Date.parse(time) && Date.parse(time) <= this.untilMs;
    return [...area.rides.values()].filter(isOwn).sort((a, b) => Date.parse(a.pickup_time) - Date.parse(b.pickup_time));
  }

  view(area) {
    const { vehicle_id: id, shift_start: start, breaks } = this.shift;
    const time = (it) => minuteTime(it, start);
    const pause = (it) => [
      `Break of ${duration(1000 * it.duration_s)}`,
      [it.time && el("p", `${it.taken ? "Taken" : "Planned"} at ${time(it.time)}`), note(`within ${time(it.earliest_start)}–${time(it.latest_end)}`)],
    ];
    const waiting = this.#waiting(area);
    const canDrop = this.#hasRoster && this.untilMs > area.clock.now();
    return [
      el(
        "section",
        title(`Shift of ${id}`),
        facts([["Day", start && longDay(dayAt(start))], ["Hours", shiftHours(this.shift)], ...breaks.map(pause), ["Vehicle", vehicleLink(id)]]),
        el("div.buttons", button("button", "editRoster", id, "Roster"), canDrop && button("button.danger", "drop", null, "Take off this shift")),
      ),
      el(
        "section",
        el("h3", "Riders to be fetched"),
        waiting.length ? rideList(waiting.slice(0, 100), (it) => time(it.pickup_time), route) : note("None."),
      ),
    ];
  }

  async drop(screen) {
    const { vehicle_id: id, shift_start: start } = this.shift;
    const riders = count(this.#waiting(screen.area).length, "waiting rider");
    const consequence = `${longDay(dayAt(start))}, ${shiftHours(this.shift)}. It has ${riders}, who go to other vehicles where there is room. Anyone on board is still set down.`;
    if (!(await confirmed(`Take ${id} off this shift?`, consequence, "Take it off"))) return;
    const answer = await call("DELETE", path`v1/vehicles/${id}/shifts/${start}`);
    if (announce(answer, `${id} is off the shift.`)) screen.close(this, new DisplacedPanel(`${id} is off the shift`, answer));
  }
}
