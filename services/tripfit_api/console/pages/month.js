// A month's figures by day, and its files for a spreadsheet.

import { get, send } from "../api.js";
import { el } from "../dom.js";
import { localQuery } from "../live/following.js";
import { Reading } from "../live/reading.js";
import { addDays, isDay } from "../time.js";
import { button, facts, slot, table } from "../views/parts.js";
import { longDay, monthName, number, percent, shortDay } from "../views/words.js";
import { Page, heading, scroller, waiting } from "./page.js";

const KEPT_MS = 60_000; // The browser reads a download after the click has returned.
const COUNTS = {
  ...{ requests: "Requests", completed: "Completed", open: "To come", cancelled: "Cancelled", no_show: "No-shows" },
  ...{ failed: "Failed", rejected: "Rejected", late: "Late", passengers: "Passengers", wheelchairs: "Wheelchairs" },
};

export class MonthPage extends Page {
  #given;
  #figures = new Reading((area) => get(this.#url(area, "figures")));

  constructor(month) {
    super();
    this.#given = isDay(`${month}-01`) ? month : null;
  }

  #month(area) {
    return this.#given ?? area.today().slice(0, 7);
  }

  #url(area, file) {
    return `v1/months/${this.#month(area)}/${file}?${localQuery(area)}`;
  }

  refresh(area, screen) {
    this.#figures.refresh(screen, this.#month(area));
  }

  stamp() {
    return this.#figures.changes;
  }

  goTo(screen, month) {
    screen.turnPage(`#month/${month}`);
  }

  /** A plain link could not send the key. */
  async download({ area }, file) {
    const response = await send("GET", this.#url(area, file));
    const [, name] = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"));
    const href = URL.createObjectURL(await response.blob());
    el("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
  }

  view(area) {
    const first = `${this.#month(area)}-01`;
    const step = (days, label, sign) => button("button", "goTo", addDays(first, days).slice(0, 7), { "aria-label": label }, sign);
    const figures = this.#figures.value;
    return [
      heading(
        monthName(first),
        "Each ride counts on the day that it is for.",
        el("div.stepper", step(-1, "Previous month", "‹"), step(31, "Next month", "›")),
        button("button", "download", "rides.csv", "Rides as CSV"),
        button("button", "download", "figures.csv", "Figures as CSV"),
      ),
      waiting(this.#figures, figures),
      figures && [slot(gap(figures)), tiles(figures.total), scroller("Figures by day", days(figures))],
    ];
  }
}

function gap({ whole_from: from, total }) {
  if (!from) return null;
  if (total.whole) return el("p.quiet", `Bookings that were cancelled or rejected before ${longDay(from)} may have been deleted, and are then not counted.`);
  return el(
    "p.warning",
    { role: "alert" },
    el("b", "This month is incomplete. "),
    `Rides are whole only from ${longDay(from)} on, as older ones have been deleted. To keep them longer, have the operator raise --keep-days.`,
  );
}

function tiles({ requests, completed, rejected, late, passengers, wheelchairs }) {
  const share = (part, whole) => (whole ? percent(1 - part / whole) : "–");
  const pairs = [
    ["Rides completed", number(completed)],
    ["People carried", number(passengers + wheelchairs)],
    ["Accepted", share(rejected, requests)],
    ["On time", share(late, completed)],
  ];
  return facts(pairs, "dl.tiles");
}

function days({ days: tallies, total }) {
  const row = (tally) =>
    el(
      tally.date ? "tr" : "tr.total",
      el(
        "th",
        { scope: "row" },
        tally.date ? el("a", { href: `#day/${tally.date}` }, shortDay(tally.date)) : "Total",
        !tally.whole && el("span.tag", "Incomplete"),
      ),
      Object.keys(COUNTS).map((name) => el(tally[name] ? "td" : "td.quiet", tally[name] ? number(tally[name]) : "–")),
    );
  return table("table.list.of-figures", "Figures", ["Day", ...Object.values(COUNTS)], [total, ...tallies].map(row));
}
