// The left panel: today's figures, silent vehicles, promises at risk, planning ahead, traffic,
// rejections, and the sorter.

import { el } from "../dom.js";
import { facts, note, section, vehicleLink } from "./parts.js";
import { lateMs, rideList } from "./rides.js";
import { duration, number, percent, words } from "./words.js";

const RISKS_SHOWN = 20;

export function figuresView(area) {
  if (!area?.figures) return section("Today", note("No figures yet."));
  const { silent, on_time: onTime, sorter: tuning, planning } = area.statistics;
  return [
    silence(silent),
    today(area.figures),
    risks(area),
    savings(planning),
    traffic(onTime),
    rejections(area.figures),
    sorter(tuning),
  ];
}

function savings(planning) {
  if (!planning) return null;
  const saved = (what, seconds) => [`${what} ${seconds < 0 ? "added" : "saved"}`, duration(1000 * Math.abs(seconds))];
  return section(
    "Planning ahead, so far",
    facts([
      saved("Driving", planning.driving_saved_s),
      saved("Riders' time", planning.riders_saved_s),
      ["Bookings fitted in", number(planning.room_made)],
    ]),
  );
}

function silence(ids) {
  if (!ids?.length) return null;
  return section(
    `Silent vehicles · ${number(ids.length)}`,
    el("p.problem", "They get no new riders until they report."),
    el("div.pills", ids.slice(0, RISKS_SHOWN).map(vehicleLink)),
  );
}

function traffic(learned) {
  if (!learned) return null;
  const kept = learned.kept_pct === null ? "–" : percent(learned.kept_pct / 100);
  return section(
    "Traffic",
    facts([
      ["Drives take", `${learned.pace.toFixed(2)} × the map's time`],
      ["Margin, 10 min ahead", duration(1000 * learned.margin_s)],
      ["Promises kept lately", `${kept} (aim ${learned.target_pct}%)`],
    ]),
  );
}

function today({ requests, by_state: states }) {
  const counted = (state) => [words(state), number(states[state] ?? 0)];
  const accepted = requests ? percent(1 - (states.rejected ?? 0) / requests) : "–";
  const tiles = [["Requests", number(requests)], ["Accepted", accepted], counted("on_board"), counted("completed")];
  return section(
    "Today",
    facts(tiles, "dl.tiles"),
    facts(["scheduled", "cancelled", "no_show", "failed"].map(counted)),
  );
}

function risks(area) {
  const late = area.atRisk().sort((a, b) => lateMs(b) - lateMs(a));
  const remark = (ride) =>
    [lateMs(ride) > 0 && `${duration(lateMs(ride))} late`, ride.vehicle_id ?? "no vehicle"].filter(Boolean).join(" · ");
  return section(
    late.length ? `Promises at risk · ${number(late.length)}` : "Promises at risk",
    late.length ? rideList(late.slice(0, RISKS_SHOWN), remark) : note("None. Every rider is on time."),
    late.length > RISKS_SHOWN && note(`These are the ${RISKS_SHOWN} with the longest delays.`),
    facts([["Promises ever broken", number(area.statistics.promises_broken)]]),
  );
}

function rejections({ rejected_by_reason: reasons, by_state: states }) {
  const counts = Object.entries(reasons).sort(([, a], [, b]) => b - a);
  return section(
    "Rejections today",
    counts.length ? bars("rejected", counts, states.rejected, number) : note("Nobody has been turned down."),
  );
}

function sorter(tuning) {
  if (!tuning) return section("Sorter's weights", note("No sorter has run on this area yet."));
  const weights = Object.entries(tuning.weights);
  const how = (isFixed) => (isFixed ? "fixed" : "learned");
  return section(
    "Sorter's weights",
    weights.length > 0 && bars("fetching", weights, 1, percent),
    facts([
      ["Strategy", tuning.strategy],
      ["Weights", weights.length ? how(tuning.weights_fixed) : "none"],
      ["Cut-off", `${number(tuning.cutoff)}, ${how(tuning.cutoff_fixed)}`],
    ]),
  );
}

function bars(tone, values, max, format) {
  const bar = ([name, value]) =>
    el("li", el("span", words(name)), el("b", format(value)), el("progress", { value, max, "aria-hidden": true }));
  return el(`ul.bars.${tone}`, values.map(bar));
}
