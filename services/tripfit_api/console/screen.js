// What is on the screen: one area, how well it is connected, a page, and the panel beside it.

import { byId, el, say, show } from "./dom.js";
import { Form } from "./forms/form.js";
import { Area } from "./live/area.js";
import { follow } from "./live/following.js";
import { LiveMap } from "./map/map.js";
import { navigationView, pageAt } from "./pages/pages.js";
import { setZone } from "./time.js";
import { alertsOf } from "./views/alerts.js";
import { toast } from "./views/dialogs.js";
import { figuresView } from "./views/figures.js";
import { LatestPanel } from "./views/latest.js";
import { legendView } from "./views/legend.js";
import { clockTime, minuteTime, number } from "./views/words.js";

const RENDER_MS = 250;
const PROBLEMS_SHOWN = 2;
const STATUS = { connecting: "Connecting", live: "Live", offline: "Reconnecting" };

/**
 * A panel has `view(area, screen)`, and may have `focus(area)` for the map and `onOpen(screen)`.
 * One that `isKept` or `isUnsaved`, or is under a form, comes back when the one over it is closed.
 */
export class Screen {
  area = null;
  isOperator = false;
  page = null; // None while the map is shown.
  onPick = null;
  map = new LiveMap((place, thing) => this.onPick(place, thing));
  #panels = [new LatestPanel()];
  #opener = null;
  #pageStamp = null;
  #status = "connecting";
  #problem = null;
  #following = new AbortController();

  /** `signOut` gets the error, if a key is the cause. `panelFor` lets a form lead back to what it has saved. */
  constructor(signOut, panelFor) {
    [this.signOut, this.panelFor] = [signOut, panelFor];
    setInterval(() => document.hidden || this.render(), RENDER_MS);
  }

  get panel() {
    return this.#panels.at(-1);
  }

  /** Follow an area of /v1/areas, or none. */
  watch(area) {
    this.#following.abort();
    this.#following = new AbortController();
    setZone(area?.timezone);
    this.area = area ? new Area(area) : null;
    [this.#status, this.#problem, this.#panels] = ["connecting", null, [new LatestPanel()]];
    if (area) follow(this.area, this.#following.signal, (error) => this.report(error));
    this.turnPage();
  }

  /** Forget all that is known, and read it again. */
  startAfresh() {
    this.watch(this.area);
  }

  /** Note that the connection has failed or, with null, that it stands. */
  report(error) {
    if (error?.isAboutKey) return this.signOut(error);
    [this.#status, this.#problem] = [error ? "offline" : "live", error?.message];
    this.render();
  }

  /** Do something, show what comes of it, and tell if it fails. */
  async attempt(work) {
    try {
      const working = work();
      this.render();
      if (!(working instanceof Promise)) return;
      await working;
    } catch (error) {
      if (error.isAboutKey) this.signOut(error);
      else toast(error.message, "problem");
    }
    this.render();
  }

  /** Show the page that the address names, or go to another address first. */
  turnPage(hash) {
    if (hash && hash !== location.hash) history.pushState(null, "", hash);
    const before = this.page;
    [this.page, this.#pageStamp] = [pageAt(location.hash, this.isOperator), ""];
    if (before?.constructor !== this.page?.constructor) {
      const hadFocus = byId("page").contains(document.activeElement);
      byId("page").replaceChildren();
      if (hadFocus) byId("page").focus();
      if (!hash && !this.#panels.some((it) => it.isUnsaved)) this.#panels.length = 1;
    }
    this.render();
  }

  open(panel) {
    if (!byId("details").contains(document.activeElement)) this.#opener = document.activeElement;
    const stays = (it) => it.isUnsaved || (it.constructor !== panel.constructor && (it.isKept || panel instanceof Form));
    this.#showPanels([this.#panels[0], ...this.#panels.slice(1).filter(stays), panel]);
  }

  /** Close a panel, and show its sequel if it has one. It may have been closed while it waited. */
  close(panel = this.panel, sequel = null) {
    if (this.#panels.indexOf(panel) < 1) return;
    const wasShown = panel === this.panel;
    this.#panels = this.#panels.filter((it) => it !== panel);
    if (sequel) this.open(sequel);
    else if (wasShown) this.#showPanels(this.#panels);
  }

  #showPanels(panels) {
    const details = byId("details");
    const hadFocus = details.contains(document.activeElement);
    this.#panels = panels;
    this.area?.watch(null);
    if (this.panel.onOpen) this.attempt(() => this.panel.onOpen(this));
    details.replaceChildren();
    this.render();
    details.scrollTop = 0;
    if (panels.length > 1) {
      (details.querySelector("[data-first]") ?? details).focus({ preventScroll: true });
      details.scrollIntoView({ block: "nearest" });
    } else if (hadFocus) {
      (this.#opener?.isConnected ? this.#opener : this.page ? byId("page") : details).focus();
    }
  }

  render() {
    const area = this.area?.map ? this.area : null;
    const isStale = this.#status === "offline";
    const { classList } = byId("console");
    classList.toggle("stale", isStale);
    classList.toggle("on-map", !this.page);
    classList.toggle("with-panel", this.#panels.length > 1);
    [byId("map").hidden, byId("figures").hidden, byId("page").hidden] = [this.page, this.page, !this.page].map(Boolean);
    byId("details").hidden = Boolean(this.page) && this.#panels.length === 1;
    this.#renderHeader(area);
    say(byId("banner"), this.#banner());
    show(byId("details"), area && !byId("details").hidden && this.panel.view(area, this));
    this.#renderPage(area);
    show(byId("figures"), !this.page && figuresView(area));
    show(byId("legend"), area && !this.page && legendView(area));
    const focus = area && this.panel.focus?.(area);
    this.map.update({ area, focus, isPlacing: Boolean(this.panel.hint), isFrozen: isStale });
  }

  #renderHeader(area) {
    const alerts = area ? alertsOf(area).count : 0;
    byId("status").className = `pill ${this.#status}`;
    say(byId("status"), STATUS[this.#status]);
    show(byId("clock"), area && clockText(area.clock));
    show(byId("pages"), navigationView(this.page, this.isOperator));
    show(byId("alerts"), "Alerts ", alerts > 0 && el("b.count", number(alerts)));
  }

  /** A page may have thousands of rows, and so is made anew only when its stamp has changed. */
  #renderPage(area) {
    const page = area && this.page;
    if (page && this.#status === "live") page.refresh(area, this);
    const stamp = page && `${page.stamp(area)} ${this.panel.id}`;
    if (stamp !== this.#pageStamp) show(byId("page"), page?.view(area, this));
    this.#pageStamp = stamp;
  }

  #banner() {
    if (this.#problem) return `${this.#problem} Reconnecting…`;
    if (this.#status === "connecting") return "Loading the area…";
    const { workers, problems } = this.area.statistics;
    const missing = Object.keys(workers).filter((role) => role !== "api" && !workers[role]);
    if (missing.length) return `Requests are waiting: no ${missing.join(" or ")} service is running.`;
    if (this.panel.hint && !this.page) return this.panel.hint;
    if (problems.length) return problems.slice(0, PROBLEMS_SHOWN).join(" ");
    return this.area.vehicles.size ? "" : "This area has no vehicles. Add one under Vehicles.";
  }
}

function clockText(clock) {
  const nowMs = clock.now();
  if (nowMs === null) return "Replay, not begun";
  return clock.replay ? `Replay · ${minuteTime(nowMs, 0)}` : clockTime(nowMs, nowMs);
}
