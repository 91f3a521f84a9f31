// Pieces that several panels and pages use. See controls.js for what a `data-action` names.

import { el } from "../dom.js";
import { stopName, walkAt, walkLength } from "./walks.js";
import { words } from "./words.js";

export const section = (heading, ...children) => el("section", el("h2", heading), children);
export const note = (...text) => el("p.quiet", text);
export const pill = (state) => el(`span.pill.${state}`, words(state));

/** Somebody's own text. It may run from right to left, and must not carry its neighbours along. */
export const own = (text) => el("bdi", text);

/** What may be there or not. Its neighbours keep their places, and so their focus. */
export const slot = (...children) => el("div.slot", children);

/** The label may begin with more attributes. */
export function button(selector, action, id, ...label) {
  const more = label[0]?.constructor === Object ? label.shift() : {};
  return el(selector, { type: "button", "data-action": action, "data-id": id, ...more }, label);
}

export const vehicleLink = (id) => button("button.link", "showVehicle", id, id);
export const rideLink = (id, label = id) => button("button.link", "showRide", id, own(label));
export const phoneLink = (phone) => el("a", { href: callLink(phone), dir: "ltr" }, phone);

/** Return a link to the first number in a text such as "+43 (0)660 123 (daughter, after 5)". */
export function callLink(phone) {
  const number = /\+?\(?\d[\d\s()./-]{2,}/.exec(phone.replace(/^(\+\d+\s*)\(0\)/, "$1"));
  return number && `tel:${number[0].replace(/[^+\d]/g, "")}`;
}

export function title(text) {
  return el("div.title", el("h2", own(text)), button("button", "close", null, { "aria-label": "Close" }, "×"));
}

/** List [name, value] pairs, but for those without a value. */
export function facts(pairs, selector = "dl.facts") {
  const given = pairs.filter(([, value]) => value);
  return el(selector, given.map(([name, value]) => el("div", el("dt", name), el("dd", value))));
}

export function field(selector, label, attributes) {
  return el(selector, label, el("input", { autocomplete: "off", ...attributes }));
}

/** A text to hand on, with a button that copies it. */
export function copyable(id, label, value) {
  const input = field("label", label, { id, value, readonly: true, "data-first": true });
  return el("div.beside", input, button("button", "copy", id, { "aria-label": `Copy: ${label}` }, "Copy"));
}

/** A link for a phone has the console's own address, which may be of no use there. */
export function addressWarning() {
  const isFit = location.protocol === "https:" && !["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  return !isFit && el("p.problem", "A phone needs an HTTPS address that it can reach. Open the console at that address, and the link will have it.");
}

/** A list whose rows are buttons. Each has a name, a pill, and some lines of remarks. */
export function choices(rows) {
  const row = ({ action, id, name, badge, remarks }) => {
    const lines = remarks.filter(Boolean).map((it) => el("span.quiet", it));
    return el("li", button("button", action, id, el("span", own(name)), badge, lines));
  };
  return el("ul.rides", rows.map(row));
}

/** Each column is a heading, or a pair of that and the class of its cells. */
export function table(selector, label, columns, rows) {
  const heading = (it) => el("th", { scope: "col", class: Array.isArray(it) && it[1] }, [it].flat()[0]);
  return el(selector, { "aria-label": label }, el("thead", el("tr", columns.map(heading))), el("tbody", rows));
}

/** Where a rider gets on or off, if that is a walk away. */
export function walkNote(ride, end) {
  const walk = walkAt(ride, end);
  return walk && el("span.quiet.walk", end === "pickup" ? "Gets on at " : "Gets off at ", own(stopName(walk)), `, a ${walkLength(walk)}`);
}
