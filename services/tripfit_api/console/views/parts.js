// Pieces that several panels use. A `data-action` names a function of actions.js.

import { el } from "../dom.js";
import { words } from "./words.js";

export const section = (heading, ...children) => el("section", el("h2", heading), children);
export const note = (...text) => el("p.quiet", text);
export const pill = (state) => el(`span.pill.${state}`, words(state));

export function button(selector, action, id, ...label) {
  return el(selector, { type: "button", "data-action": action, "data-id": id }, label);
}

export const vehicleLink = (id) => button("button.link", "showVehicle", id, id);
export const rideLink = (id) => button("button.link", "showRide", id, id);

export function title(text) {
  return el("div.title", el("h2", text), el("button", { "data-action": "close", "aria-label": "Close" }, "×"));
}

/** List [name, value] pairs, but for those without a value. */
export function facts(pairs, selector = "dl.facts") {
  const given = pairs.filter(([, value]) => value);
  return el(selector, given.map(([name, value]) => el("div", el("dt", name), el("dd", value))));
}

export function field(selector, label, attributes) {
  return el(selector, label, el("input", { autocomplete: "off", ...attributes }));
}

export function rideList(rides, remark) {
  const row = (ride) => [
    el("span", ride.request_id),
    pill(ride.at_risk ? "risk" : ride.state),
    el("span.quiet", remark(ride)),
  ];
  return el("ul.rides", rides.map((ride) => el("li", button("button", "showRide", ride.request_id, row(ride)))));
}
