// Which page an address means, as in #day/2030-05-04. With none, the map is shown.

import { el } from "../dom.js";
import { DayPage } from "./day.js";
import { KeysPage } from "./keys.js";
import { ManifestPage } from "./manifest.js";
import { MonthPage } from "./month.js";
import { VehiclesPage } from "./vehicles.js";
import { WeeklyTripsPage } from "./weekly-trips.js";

const PAGES = [
  { name: "map", label: "Map" },
  { name: "day", label: "Day", kind: DayPage },
  { name: "manifest", kind: ManifestPage },
  { name: "weekly", label: "Weekly trips", kind: WeeklyTripsPage },
  { name: "vehicles", label: "Vehicles", kind: VehiclesPage },
  { name: "month", label: "Month", kind: MonthPage },
  { name: "keys", label: "Keys", kind: KeysPage, isOperators: true },
];

const openTo = (isOperator) => PAGES.filter((it) => isOperator || !it.isOperators);

export function pageAt(hash, isOperator) {
  const [name, argument] = hash.slice(1).split("/");
  const kind = openTo(isOperator).find((it) => it.name === name)?.kind;
  return kind ? new kind(argument) : null;
}

export function navigationView(page, isOperator) {
  const link = ({ name, label, kind }) =>
    label && el("a", { href: `#${name}`, "aria-current": page?.constructor === kind && "page" }, label);
  return openTo(isOperator).map(link);
}
