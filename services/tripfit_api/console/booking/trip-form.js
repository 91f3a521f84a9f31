// What the forms for a new booking, a change and a weekly trip have in common.

import { call } from "../api.js";
import { byId, el } from "../dom.js";
import { FieldError, Form } from "../forms/form.js";
import { comesTwice } from "../forms/instant.js";
import { PlaceSuggest, nameAt, placeAt } from "../forms/place.js";
import { sleep } from "../live/following.js";
import { endPins } from "../map/pins.js";
import { DAY_MS, dayAt, hourAt, isDay, isRepeat, startOf } from "../time.js";
import { button, note, slot } from "../views/parts.js";
import { shortDay } from "../views/words.js";
import { blankFields, dayOfReturn } from "./draft.js";
import { offerView, onItsDay } from "./offer.js";
import { RiderSuggest } from "./regulars.js";

const PAUSE_MS = 200;
const HINTS = {
  pickup: "Type an address, or click the map where the rider gets on.",
  dropoff: "Type an address, or click the map where the rider gets off.",
};
const WORDS_ALONE = ["name", "phone", "notes", "reference"];

/** A subclass may have `toQuote(area)`, which gives a request or throws a FieldError. */
export class TripForm extends Form {
  #offer = null; // A quote, a refusal, or a `problem` in getting one.
  #isRefusal = false;
  #asking = null;
  #pointFor = null;

  constructor(area, fields, first) {
    super({ ...blankFields(area.today()), ...fields }, first);
  }

  /** Which end a click on the map would set. */
  get #end() {
    return this.#pointFor ?? ["pickup", "dropoff"].find((it) => !this.fields[it].point);
  }

  get hint() {
    return HINTS[this.#end];
  }

  focus(area) {
    return { pins: endPins(area, { pickup: this.fields.pickup.point, dropoff: this.fields.dropoff.point }) };
  }

  onOpen(screen) {
    return this.#askForQuote(screen);
  }

  onChange(screen, name) {
    if (name === this.#pointFor) this.#pointFor = null;
    if (!WORDS_ALONE.includes(name)) screen.attempt(() => this.#askForQuote(screen));
  }

  pointOnMap(screen, end) {
    this.#pointFor = end;
    screen.turnPage("#map");
    byId("traffic").focus();
  }

  async takePoint(screen, point) {
    const end = this.#end;
    this.set(screen, end, placeAt(point));
    if (!this.hint) this.focusOn(screen, "hour");
    const name = await nameAt(screen.area, point);
    // With no name of its own, the booking gets these same words from the map.
    if (name && this.fields[end].point === point) this.fields[end] = { text: name, point };
  }

  /** Take one of the times that would work. After a refusal the dispatcher has said to book. */
  takeTime(screen, id) {
    const [[leg, time], isRefusal] = [id.split(" "), this.#isRefusal];
    const [day, hour, isSecond] = leg === "back" ? ["backDay", "backHour", "isBackSecond"] : ["day", "hour", "isSecond"];
    if (!this.fields.isWeekly) this.fields[day] = dayAt(time);
    this.fields[isSecond] = isRepeat(time);
    this.set(screen, hour, hourAt(time));
    document.querySelector("#details footer .primary").focus();
    return isRefusal ? this.submit(screen) : undefined;
  }

  /** Show why a booking or a change was not made. */
  refuse(refusal) {
    [this.#offer, this.#isRefusal, this.#asking] = [refusal, true, null];
  }

  async #askForQuote({ area }) {
    [this.#offer, this.#isRefusal, this.#asking] = [null, false, null];
    let body;
    try {
      body = this.#asking = this.toQuote?.(area);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
    }
    if (!body) return;
    await sleep(PAUSE_MS);
    if (this.#asking !== body) return;
    const offer = await call("POST", "v1/quotes", { body }).catch((error) => ({ problem: error.message }));
    if (this.#asking === body) [this.#offer, this.#asking] = [this.fields.isWeekly ? onItsDay(offer, body) : offer, null];
  }

  offerView(area, verb, idle) {
    const offer = this.#offer;
    const { day, isWeekly } = this.fields;
    const dayMs = isDay(day) && !isWeekly ? startOf(day) + DAY_MS / 2 : 0;
    const shown = offer?.problem ? el("p.problem", offer.problem) : offer && offerView(offer, this.#isRefusal ? verb : "Take", dayMs);
    return el("div.quote", { role: "status", "aria-label": "Offer" }, shown || note(this.#asking ? "Asking for times…" : idle));
  }

  riderView() {
    return [
      this.suggest(RiderSuggest, "Name", "name"),
      el("div.half", this.suggest(RiderSuggest, "Phone", "phone", { type: "tel", maxlength: 50, dir: "ltr" })),
      this.count("label.quarter", "Passengers", "passengers"),
      this.count("label.quarter", "Wheelchairs", "wheelchairs"),
      slot(Number(this.fields.wheelchairs) > 0 && el("p.quiet.wide", "Passengers take seats. For a wheelchair user alone, that is 0.")),
    ];
  }

  placesView({ settings }) {
    const end = (label, name, where) => [
      this.suggest(PlaceSuggest, label, name, { placeholder: "Address or place" }),
      // Not in the way of Tab: with the field empty, the map takes a point anyway.
      button("button.link.aside", "pointOnMap", name, { tabindex: -1, "aria-label": `Point at ${where} on the map` }, "On the map"),
    ];
    return [
      el("div.end.wide", end("From", "pickup", "the pick-up")),
      el("div.end.wide", end("To", "dropoff", "the drop-off")),
      slot((settings.walk_s > 0 || settings.stops) && this.#walkView(settings)),
    ];
  }

  #walkView({ walk_s: usualS, stops_on_request: isChoice }) {
    const usual = Number(this.fields.wheelchairs) > 0 && !this.fields.stopsOnly ? "Door to door" : `Usually ${+(usualS / 60).toFixed(1)}`;
    return [
      this.input("label.half", "Longest walk, min", "walkMinutes", { type: "number", min: 0, max: 30, step: "any", placeholder: usual }),
      isChoice && this.check("label.wide", "Named stops only", "stopsOnly"),
    ];
  }

  /** `dayLabel` is the name of the date's field. */
  timeView(area, dayLabel, { mayBeNow = false } = {}) {
    const { day, hour, by, isWeekly } = this.fields;
    const isNow = mayBeNow && !isWeekly && by === "pickup_time" && day === area.today();
    return [
      this.oneOf("What the time means", "by", { pickup_time: "Pick up at", arrive_by: "Arrive by" }),
      this.hour("label.half", "Time", "hour", isNow && { placeholder: "Now" }),
      this.#dayView(area, dayLabel, "day", day),
      slot(!isWeekly && comesTwice(day, hour) && this.check("label.wide", "The second time, after the clocks go back", "isSecond")),
    ];
  }

  returnView(area) {
    const { hasReturn, isWeekly, backHour, day } = this.fields;
    const backDay = isDay(day) ? dayOfReturn(this.fields, area, day) : "";
    return [
      this.check("label.wide", "Return trip", "hasReturn"),
      slot(
        hasReturn && [
          this.hour("label.half", "Return pick-up", "backHour"),
          !isWeekly && this.#dayView(area, "Return day", "backDay", backDay),
          !isWeekly && comesTwice(backDay, backHour) && this.check("label.wide", "The second time for the return", "isBackSecond"),
        ],
      ),
    ];
  }

  weeklyView() {
    return [this.weekdays("weekdays"), this.date("label.half", "Last day, if any", "lastDay")];
  }

  notesView() {
    return el("label.wide", "Notes for the driver", el("textarea", { ...this.attributes("notes"), rows: 2, maxlength: 1000, dir: "auto" }));
  }

  #dayView(area, label, name, value) {
    const inWords = value === area.today() ? "Today" : isDay(value) && shortDay(value);
    return el("div.end.half", this.date("label", label, name, { value }), el("span.aside.quiet", inWords));
  }
}
