// The panel for a ride: who and where, its times and promises, and all that can be done about it.

import { call, get, path } from "../api.js";
import { ChangeForm } from "../booking/change.js";
import { fieldsOfRide } from "../booking/draft.js";
import { BookingForm } from "../booking/new.js";
import { reasonText } from "../booking/offer.js";
import { byId, el } from "../dom.js";
import { ACTIVE } from "../live/area.js";
import { endPins } from "../map/pins.js";
import { dayAt } from "../time.js";
import { announce, chosen } from "./dialogs.js";
import { erase } from "./erasing.js";
import { addressWarning, button, copyable, facts, field, note, own, phoneLink, pill, rideLink, slot, title, vehicleLink, walkNote } from "./parts.js";
import { nameOf, placeName, standingOf, startOfRide } from "./rides.js";
import { stopByMs, walkAt } from "./walks.js";
import { clockTime, minuteTime, party, words } from "./words.js";

export class RidePanel {
  #link = null;
  #problem = null;

  constructor(id) {
    this.id = id;
  }

  async onOpen(screen) {
    const { area, map } = screen;
    area.watch(this.id);
    try {
      const ride = await get(path`v1/requests/${this.id}`);
      if (ride.area && ride.area !== area.name) throw new Error(`This request is in area ${ride.area}.`);
      area.takeRide(ride);
      if (ride.request) map.reveal(area.map.project(ride.request.pickup));
    } catch (error) {
      this.#problem = error.message;
      if (error.isAboutKey) throw error;
    }
  }

  view(area) {
    const ride = area.rides.get(this.id);
    if (!ride) return el("section", title(this.id), note(this.#problem ?? "Loading…"));
    const { rider } = ride.request ?? {};
    const nowMs = area.clock.now();
    return [
      el(
        "section",
        title(nameOf(ride)),
        el("div.pills", pill(ride.state), ride.at_risk && pill(standingOf(ride)), ride.promise_broken && pill("promise_broken")),
        slot(ride.reason && el("p.problem", reasonText(ride.reason))),
        facts([
          ["Phone", rider?.phone && phoneLink(rider.phone)],
          ["Party", ride.request && party({ passengers: 1, ...ride.request })],
          ["Vehicle", ride.vehicle_id && vehicleLink(ride.vehicle_id)],
        ]),
        slot(rider?.notes && el("p.notes", { dir: "auto" }, rider.notes)),
      ),
      ride.request && el("section", el("ol.stops", ["pickup", "dropoff"].map((end) => endView(ride, end, nowMs)))),
      ride.request && this.#changes(area, ride),
      el(
        "section",
        el("h3", "Booking"),
        facts([
          ["Way back", ride.return_id && rideLink(ride.return_id, "Open the way back")],
          ["Way there", ride.outward_id && rideLink(ride.outward_id, "Open the way there")],
          ["Repeats", ride.request?.weekly_trip_id && button("button.link", "showWeeklyTrip", ride.request.weekly_trip_id, "Open the weekly trip")],
          ["Booked through", ride.app],
          ["Id", this.id],
        ]),
        rider && el("div.buttons", button("button.danger", "eraseRider", null, "Erase the rider's details")),
      ),
      ride.history && el("section", el("h3", "History"), facts(ride.history.map((it) => told(it, nowMs)))),
    ];
  }

  focus(area) {
    const ride = area.rides.get(this.id);
    if (!ride?.request) return null; // One that was cancelled before it came has no places.
    const vehicle = ACTIVE.includes(ride.state) ? area.vehicles.get(ride.vehicle_id) : null;
    const isNear = vehicle?.plan.stops.some((it) => it.request_id === this.id);
    const pins = endPins(area, { pickup: walkAt(ride, "pickup") ?? ride.request.pickup, dropoff: walkAt(ride, "dropoff") ?? ride.request.dropoff });
    return { vehicle: isNear ? vehicle : null, untilMs: Date.parse(ride.dropoff_time), pins };
  }

  #changes(area, ride) {
    const isActive = ACTIVE.includes(ride.state);
    const isWaiting = isActive && ride.state !== "on_board";
    const hasOneLeg = ride.status === "accepted" && !ride.return_id && !ride.outward_id;
    const others = [...area.vehicles.values()].filter((it) => it.id !== ride.vehicle_id && !it.plan.retired);
    return el(
      "section",
      el(
        "div.buttons",
        isActive && button("button", "change", null, "Change"),
        hasOneLeg && button("button", "bookReturn", null, "Book a return"),
        button("button", "bookAgain", null, "Book again"),
        isActive && button("button", "makeLink", null, "Rider's link"),
        isWaiting && button("button.danger", "cancel", null, "Cancel this ride"),
      ),
      slot(
        this.#link && copyable("rider-link", "Link for the rider", new URL(`.${this.#link.path}`, location).href),
        this.#link && note(`Whoever has it can follow and cancel this ride, until ${minuteTime(this.#link.expires_at, area.clock.now())}.`),
        this.#link && addressWarning(),
      ),
      isWaiting &&
        el(
          "form.beside",
          { "data-action": "move" },
          field("label", "Move to vehicle", { name: "vehicle_id", list: "other-vehicles", required: true }),
          el("button", "Move"),
          el("datalist", { id: "other-vehicles" }, others.slice(0, 100).map((it) => el("option", it.id))),
        ),
    );
  }

  change(screen) {
    screen.open(new ChangeForm(screen.area, screen.area.rides.get(this.id)));
  }

  /** The same trip on another day; or, if this one was not driven, on the same. */
  bookAgain(screen) {
    const fields = fieldsOfRide(screen.area.rides.get(this.id));
    screen.open(new BookingForm(screen.area, { ...fields, day: [fields.day, screen.area.today()].sort()[1] }, "day"));
  }

  bookReturn(screen) {
    const ride = screen.area.rides.get(this.id);
    const { pickup, dropoff, ...fields } = fieldsOfRide(ride);
    const day = [dayAt(ride.dropoff_time ?? startOfRide(ride)), screen.area.today()].sort()[1];
    const back = { ...fields, pickup: dropoff, dropoff: pickup, day, hour: "", by: "pickup_time" };
    screen.open(new BookingForm(screen.area, back, "hour"));
  }

  async makeLink(screen) {
    this.#link = await call("POST", path`v1/requests/${this.id}/link`);
    screen.render();
    byId("rider-link")?.select();
  }

  async cancel({ area }) {
    const ride = area.rides.get(this.id);
    const other = area.rides.get(ride.return_id ?? ride.outward_id);
    const hasOther = other?.state === "scheduled";
    const when = (it) => minuteTime(startOfRide(it), area.clock.now());
    const consequence = [
      `No vehicle will come at ${when(ride)}.`,
      hasOther && ` The way ${ride.return_id ? "back" : "there"} is booked too, for ${when(other)}.`,
      ride.request.weekly_trip_id && " The weekly trip goes on, on its other days.",
    ];
    const answers = { one: hasOther ? "Cancel only this ride" : "Cancel the ride", both: hasOther && "Cancel both rides" };
    const answer = await chosen(["Cancel the ride of ", own(nameOf(ride)), "?"], consequence, answers);
    if (!answer) return;
    const done = announce(await call("DELETE", path`v1/requests/${this.id}`), "The ride is cancelled.");
    if (answer === "both") {
      announce(await call("DELETE", path`v1/requests/${other.request_id}`), `${done ? "Both rides are" : "The other ride is"} cancelled.`);
    }
  }

  async move(_, __, body) {
    announce(await call("POST", path`v1/requests/${this.id}/move`, { body }), `The rider has moved to ${body.vehicle_id}.`);
  }

  eraseRider(screen) {
    return erase(screen, screen.area.rides.get(this.id));
  }
}

function endView(ride, end, nowMs) {
  const [time, promised] = [ride[`${end}_time`], ride[`${end}_by`]];
  const hasHappened = ride.state === "completed" || (end === "pickup" && ["on_board", "stranded"].includes(ride.state));
  const { arrive_by: deadline } = ride.request;
  const asked = end === "dropoff" ? deadline : !deadline && ride.wished_time;
  const remarks = [
    asked && `Asked ${deadline ? "by" : "for"} ${minuteTime(asked, Date.parse(time) || nowMs)}`,
    promised && `Promised by ${minuteTime(promised, Date.parse(time) || nowMs)}`,
  ];
  const tense = ride[`${end}_assumed`] ? "assumed" : hasHappened ? "recorded" : "expected";
  return el(
    "li",
    el(`b.badge.${end}`, end === "pickup" ? "A" : "B"),
    el("span", own(placeName(ride, end)), walkNote(ride, end)),
    el(Date.parse(time) > stopByMs(ride, end) ? "b.time.late" : "b.time", minuteTime(time, nowMs)),
    el("span.quiet", remarks.filter(Boolean).join(" · ")),
    el("span.quiet.time", time && tense),
  );
}

function told({ kind, by, assumed, time }, nowMs) {
  return [`${words(kind)} · ${assumed ? "assumed" : by}`, clockTime(time, nowMs)];
}
