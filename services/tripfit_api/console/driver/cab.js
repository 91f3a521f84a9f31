// The driver's page at work: what it knows, what it shows, and what its buttons do.

import { byId, el, show } from "../dom.js";
import { MINUTE_MS, timesAt } from "../phone/times.js";
import { changesBetween } from "./changes.js";
import { controls } from "./controls.js";
import * as notices from "./notices.js";
import { hasSound, ring, stayAwake } from "./phone.js";
import { nameOf, Round } from "./round.js";
import { stopCard, stopList } from "./stop-view.js";
import { storage } from "./storage.js";
import { Sync } from "./sync.js";
import { Tracker } from "./tracker.js";
import { TrueClock } from "./true-clock.js";

const TICK_MS = 1000;
const LOCK_MS = 700; // A second touch, or one meant for the stop before, must not serve the next.
const NEW_LINK = "Ask the desk for a new link or QR code.";

export class Cab {
  opensOffline = true;
  #key;
  #closing = new AbortController();
  #closed = null; // The message, once there is nothing more to do.
  #changes = [];
  #chosen = null;
  #shown = null;
  #lockedUntil = 0;
  #hiddenMs = null;
  #wasHidden = false;
  #mayDim = false;
  #round;
  #clock;
  #tracker;
  #sync;

  constructor(key, kept) {
    this.#key = key;
    [this.#round, this.#clock] = [new Round(kept.round), new TrueClock(kept.clock)];
    if (key !== kept.key) this.#round.forgetPlan();
    this.#tracker = new Tracker(this.#clock);
    const hooks = { onPlan: (view) => this.#take(view), onChange: () => this.update() };
    if (key) this.#sync = new Sync(this.#round, this.#closing.signal, hooks);
    else this.#close(notices.message("No link yet", "Open the link that the desk gave you, or scan its QR code."));
    setInterval(() => this.update(), TICK_MS);
    this.update();
  }

  actions = {
    tap: (kind) => this.#record(() => this.#round.tap(kind, this.#stop, this.#clock.now()), kind === "arrived"),
    undo: () => this.#record(() => this.#round.undo(this.#clock.now())),
    choose: (name) => (this.#chosen = name),
    seen: () => (this.#changes = []),
    noted: () => (this.#wasHidden = false),
    dismiss: (time) => (this.#round.refused = this.#round.refused.filter((it) => it.report.time !== time)),
    locate: () => this.#tracker.ask(),
    sound: () => setTimeout(ring, 100), // Any touch allows it.
    reload: () => location.reload(),
  };

  /** The connection has come or gone, or the page has been hidden or shown. */
  wake() {
    const nowMs = this.#clock.now();
    if (this.#hiddenMs && nowMs - this.#hiddenMs > MINUTE_MS) this.#wasHidden = true;
    this.#hiddenMs = document.hidden && this.#round.isOnShift(nowMs) ? (this.#hiddenMs ?? nowMs) : null;
    this.#sync?.soon();
  }

  update() {
    const [round, nowMs, problem] = [this.#round, this.#clock.now(), this.#sync?.problem];
    if (storage.isTakenOver) this.#close(notices.takenOver());
    else if (problem?.status === 401) this.#giveUpKey();
    else if (problem && !this.#closed) round.passTime(nowMs);
    round.forgetOld(nowMs);
    storage.save({ key: this.#key, round, clock: this.#clock });
    const isOnShift = !this.#closed && round.isOnShift(nowMs);
    this.#tracker.follow(isOnShift ? round.vehicle.vehicle_id : null);
    // The page is also to be in view when a shift begins.
    const isNeeded = !this.#closed && (isOnShift || Date.parse(round.stops[0]?.time) - nowMs < 60 * MINUTE_MS);
    stayAwake(isNeeded && !document.hidden).then((isRefused) => (this.#mayDim = isRefused));
    this.#render(nowMs, timesAt(nowMs, this.#clock.zone), isOnShift);
  }

  /** The stop that the buttons are for. In a break, that is only one that the driver has chosen. */
  get #stop() {
    const { stops, breakUntil } = this.#round;
    const chosen = stops.find((it) => nameOf(it) === this.#chosen);
    return chosen ?? (Date.parse(breakUntil) > this.#clock.now() ? undefined : stops[0]);
  }

  #record(change, staysHere = false) {
    change();
    if (!staysHere) this.#chosen = null;
    this.#lock();
    this.#sync.soon();
  }

  #lock() {
    this.#lockedUntil = performance.now() + LOCK_MS;
    setTimeout(() => this.update(), LOCK_MS + 10);
  }

  #take(view) {
    this.#clock.set(view.clock);
    const [round, nowMs] = [this.#round, this.#clock.now()];
    const lines = round.vehicle ? changesBetween(round, view.schedule, nowMs) : [];
    round.replan(view, nowMs);
    this.#changes = [...new Set([...lines, ...this.#changes])];
    if (lines.length) ring();
  }

  #giveUpKey() {
    this.#key = null;
    this.#round.forgetPlan();
    this.#close(notices.message("This link no longer works", NEW_LINK));
  }

  #close(message) {
    this.#closed ??= message;
    this.#closing.abort();
  }

  #render(nowMs, times, isOnShift) {
    const [round, isOpen] = [this.#round, !this.#closed];
    const stop = isOpen ? this.#stop : undefined;
    if (this.#shown !== (stop && nameOf(stop))) {
      if (this.#shown) this.#lock();
      this.#shown = stop && nameOf(stop);
      byId("stops").scrollTop = 0;
    }
    show(byId("vehicle"), el("bdi", round.vehicle?.vehicle_id ?? "tripfit"));
    show(byId("clock"), round.vehicle && times.hour(nowMs));
    show(byId("connection"), isOpen && round.vehicle && notices.connection(this.#sync, round.unsent));
    show(
      byId("alerts"),
      isOpen && [notices.changeNotice(this.#changes), round.refused.map((tap) => notices.refusalNotice(tap, times))],
      isOpen && round.vehicle && notices.locationNotice(this.#tracker, this.#wasHidden),
    );
    const unsent = this.#sync?.problem && round.unsent.length > 0 && notices.unsentList(round.unsent, times);
    if (!isOpen || !round.vehicle) show(byId("stops"), this.#closed?.cloneNode(true) ?? this.#waiting(), unsent);
    else show(byId("stops"), this.#plan(stop, nowMs, times, isOnShift, unsent));
    const state = { hasArrived: Boolean(stop && round.arrivedAt(stop)), lastTap: round.undoable.at(-1) };
    show(byId("controls"), isOpen && controls(stop, { ...state, isLocked: performance.now() < this.#lockedUntil }));
  }

  #plan(stop, nowMs, times, isOnShift, unsent) {
    const round = this.#round;
    const isNext = nameOf(stop ?? {}) !== this.#chosen || stop === round.stops[0];
    const lacks = { mayDim: this.#mayDim, forgets: !(storage.works && this.opensOffline) };
    return [
      stop ? stopCard(stop, times, { arrivedAt: round.arrivedAt(stop), isNext }) : this.#pause(nowMs, times, isOnShift),
      !isNext && el("button", { "data-action": "choose" }, "Back to the next stop"),
      !isOnShift && stop && el("p.quiet", "You are off shift, so no position is sent."),
      !hasSound() && notices.soundNotice(),
      isSecureContext && notices.phoneNotices(lacks),
      unsent,
      stopList(round.stops.filter((it) => it !== stop), round.more, times),
    ];
  }

  #pause(nowMs, times, isOnShift) {
    const { breakUntil, more, vehicle } = this.#round;
    const { message } = notices;
    if (Date.parse(breakUntil) > nowMs) return message(`Break until ${times.hour(breakUntil)}`);
    if (more) return message("More stops to come", "They will show once there is a connection.");
    if (isOnShift) return message("No stops for now", "Keep this page open. It will signal when a rider is booked.");
    const starts = Date.parse(vehicle.shift_start) > nowMs && `Your shift starts ${times.full(vehicle.shift_start)}. `;
    return message(vehicle.retired ? "Out of service" : "Off shift", `${starts || ""}No position is sent.`);
  }

  #waiting() {
    const { problem } = this.#sync;
    if (!problem) return notices.message("Finding your vehicle…");
    if (problem.status === 403 || problem.status === 404) return notices.message("This link has no vehicle", NEW_LINK);
    return notices.message("No connection", "Your stops will show once there is one.");
  }
}
