// What is on the screen: one area, how well it is connected, and the panel that is open.

import { byId, say, show } from "./dom.js";
import { Area } from "./live/area.js";
import { follow } from "./live/following.js";
import { LiveMap } from "./map/map.js";
import { figuresView } from "./views/figures.js";
import { LatestPanel } from "./views/latest.js";
import { legendView } from "./views/legend.js";
import { clockTime } from "./views/words.js";

const RENDER_MS = 250;
const PROBLEMS_SHOWN = 2;
const STATUS = { connecting: "Connecting", live: "Live", offline: "Reconnecting" };

export class Screen {
  area = null;
  panel = new LatestPanel();
  #status = "connecting";
  #problem = null;
  #following = new AbortController();
  #onBadKey;

  constructor(onPick, onBadKey) {
    this.map = new LiveMap(onPick);
    this.#onBadKey = onBadKey;
    setInterval(() => document.hidden || this.render(), RENDER_MS);
  }

  /** Follow the area of this name, or none. */
  watch(name) {
    this.#following.abort();
    this.#following = new AbortController();
    this.area = name ? new Area(name) : null;
    [this.#status, this.#problem] = ["connecting", null];
    if (name) follow(this.area, this.#following.signal, (error) => this.report(error));
    this.open(new LatestPanel());
  }

  /** Note that the connection has failed or, with null, that it stands. */
  report(error) {
    if (error?.isAboutKey) return this.#onBadKey(error);
    [this.#status, this.#problem] = [error ? "offline" : "live", error?.message];
    this.render();
  }

  open(panel, rideId = null) {
    const details = byId("details");
    const hadFocus = details.contains(document.activeElement);
    this.panel = panel;
    this.area?.watch(rideId);
    details.replaceChildren();
    details.scrollTop = 0;
    this.render();
    if (hadFocus) details.focus();
  }

  render() {
    const area = this.area?.map ? this.area : null;
    const isStale = this.#status === "offline";
    byId("console").classList.toggle("stale", isStale);
    byId("status").className = `pill ${this.#status}`;
    say(byId("status"), STATUS[this.#status]);
    show(byId("clock"), area && clockText(area.clock));
    say(byId("banner"), this.#banner());
    show(byId("figures"), figuresView(area));
    show(byId("legend"), area && legendView(area));
    show(byId("details"), area && this.panel.view(area));
    const focus = area && this.panel.focus(area);
    this.map.update({ area, focus, isPlacing: Boolean(this.panel.hint), isFrozen: isStale });
  }

  #banner() {
    if (this.#problem) return `${this.#problem} Reconnecting…`;
    if (this.#status === "connecting") return "Loading the area…";
    const { workers, problems } = this.area.statistics;
    const missing = Object.keys(workers).filter((role) => role !== "api" && !workers[role]);
    if (missing.length) return `Requests are waiting: no ${missing.join(" or ")} service is running.`;
    if (this.panel.hint) return this.panel.hint;
    if (problems.length) return problems.slice(0, PROBLEMS_SHOWN).join(" ");
    return this.area.vehicles.size ? "" : "This area has no vehicles. Add one with POST /v1/vehicles.";
  }
}

function clockText(clock) {
  const nowMs = clock.now();
  if (nowMs === null) return "Replay, not begun";
  return clock.replay ? `Replay · ${clockTime(nowMs, 0)}` : clockTime(nowMs, nowMs);
}
