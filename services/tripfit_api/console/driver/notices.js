// What the driver is told beside the stops: changes, taps that are unsent or refused, and what the phone lacks.

import { el } from "../dom.js";
import { count } from "../views/words.js";
import { tapInWords } from "./controls.js";

const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)/g;
const MOST_LINES = 3;

const button = (label, action, id = "") => el("button", { "data-action": action, "data-id": id }, label);
const notice = (kind, text, control) => el(`div.notice.${kind}`, el("div", text), control);

export const message = (heading, text, ...more) => el("section.message", el("h2", heading), text && el("p", text), more);

export function takenOver() {
  return message("This page is open in another tab", "Only one can be used at a time.", button("Use it here", "reload"));
}

export function connection({ problem, isHeard }, unsent) {
  const [tone, word] = problem ? ["offline", "Offline"] : isHeard ? ["live", "Live"] : ["connecting", "Connecting"];
  return el(`span.pill.${tone}`, word, problem && unsent.length > 0 && ` · ${unsent.length} unsent`);
}

export function changeNotice(lines) {
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), "And more: see the list."] : lines;
  return lines.length > 0 && notice("change", [el("b", "Plan changed"), shown.map((it) => el("p", it))], button("Got it", "seen"));
}

export function refusalNotice(tap, times) {
  const why = tap.refusal.replace(`'${tap.report.request_id}'`, "This rider").replace(ISO_TIME, times.full);
  const text = [
    el("b", `Not recorded: ${tapInWords(tap)}, ${times.hour(tap.report.time)}`),
    el("p", `${why} If the tap was right, tell the desk.`),
  ];
  return notice("bad", text, button("Dismiss", "dismiss", tap.report.time));
}

export function unsentList(unsent, times) {
  return el(
    "section.list",
    { "aria-label": "Unsent taps" },
    el("h2", `${count(unsent.length, "tap")} kept on this phone, to be sent`),
    el("ol", unsent.map((tap) => el("li", el("div.row", el("time", times.hour(tap.report.time)), " ", el("span", tapInWords(tap)))))),
  );
}

/** Why the desk cannot see the van. */
export function locationNotice(tracker, wasHidden) {
  if (!isSecureContext) {
    return notice("bad", "This page is not on HTTPS, so it cannot send your position or open offline. Tell the desk.");
  }
  if (tracker.isDenied) {
    const text = "Location is denied, so the desk cannot see you. Allow it for this site in the browser's settings.";
    return notice("bad", text, button("Try again", "locate"));
  }
  if (tracker.isLost) return notice("bad", "The phone finds no position. Is its location turned on?");
  return wasHidden && notice("hint", "No position is sent while this page is hidden. Keep it in view.", button("OK", "noted"));
}

export const soundNotice = () => notice("hint", "Changes of plan are silent.", button("Turn on sound", "sound"));

export function phoneNotices({ mayDim, forgets }) {
  return [
    mayDim && notice("hint", "The screen may go dark. Turn off battery saving or auto-lock."),
    forgets && notice("hint", "This browser keeps nothing. Do not reload the page while it is offline."),
  ];
}
