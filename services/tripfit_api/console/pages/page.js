// What the pages have in common.

import { el } from "../dom.js";
import { Day } from "../live/day.js";
import { addDays, isDay } from "../time.js";
import { button, note } from "../views/parts.js";

/** A subclass has `view(area, screen)`, which is called whenever `stamp` has changed. */
export class Page {
  /** Read what is missing or old. It is called several times a second. */
  refresh() {}

  outdate() {}

  stamp() {
    return Math.floor(performance.now() / 500);
  }
}

/** A page of some day, which is today unless the address names one. */
export class DatedPage extends Page {
  #name;
  #date;

  constructor(name, date) {
    super();
    this.#name = name;
    this.#date = isDay(date) ? date : null;
  }

  date(area) {
    return this.#date ?? area.today();
  }

  /** The rides and shifts of that date. */
  day(area) {
    if (area.day?.date !== this.date(area)) area.day = new Day(this.date(area));
    return area.day;
  }

  goTo(screen, date) {
    screen.turnPage(date ? `#${this.#name}/${date}` : `#${this.#name}`);
  }

  onInput(screen, { name, value }) {
    if (name === "date" && isDay(value)) this.goTo(screen, value);
  }

  /** Buttons that go so many days, a `unit`, back and forth. */
  stepper(area, unit = "day", days = 1) {
    const date = this.date(area);
    return el(
      "div.stepper",
      button("button", "goTo", addDays(date, -days), { "aria-label": `Previous ${unit}` }, "‹"),
      el("input", { type: "date", name: "date", value: date, "aria-label": "Date shown" }),
      button("button", "goTo", addDays(date, days), { "aria-label": `Next ${unit}` }, "›"),
      button("button", "goTo", "", "Today"),
    );
  }
}

export function heading(text, remark, ...controls) {
  return el("div.heading", el("div", el("h2", text), el("p.quiet", remark)), el("div.buttons", controls));
}

/** What stands in for something that is not read yet, or beside it if it could not be read again. */
export function waiting({ problem }, isLoaded) {
  return el("div.slot", problem ? el("p.problem", { role: "alert" }, problem) : !isLoaded && note("Loading…"));
}

/** A box for what is wider than a phone. The keyboard can scroll it. */
export const scroller = (label, ...children) => el("div.card.scroller", { role: "region", "aria-label": label, tabindex: 0 }, children);
