// All weekly trips that run.

import { el } from "../dom.js";
import { button, note, own, table } from "../views/parts.js";
import { shortNames } from "../views/rides.js";
import { count, party, weekdays } from "../views/words.js";
import { hoursOf, unplacedDays, weeklyName } from "../weekly/words.js";
import { Page, heading } from "./page.js";
import { byName } from "./timeline.js";

const COLUMNS = ["Days", "Rider", "From", "To", ["Party", "spare"], "Times", "State"];

export class WeeklyTripsPage extends Page {
  view(area, { panel }) {
    const states = area.weeklyTrips.toSorted((a, b) => byName(weeklyName(a), weeklyName(b)));
    const remark = area.timezone ? "Each books its rides four weeks ahead." : "Weekly trips need the area's --timezone.";
    return [
      heading("Weekly trips", remark, button("button", "startWeeklyTrip", null, { disabled: !area.timezone }, "New weekly trip")),
      states.length
        ? el("div.card", table("table.list.of-rides.of-weeks", "Weekly trips", COLUMNS, states.map((it) => row(area, it, panel.id))))
        : el("div.card.empty", note("None yet. Add one for a rider who goes on the same days each week.")),
    ];
  }
}

function row(area, state, chosenId) {
  const { trip, weekly_trip_id: id } = state;
  const unplaced = unplacedDays(state).length;
  const calm = trip.last_date < area.today() ? el("span.pill", "Over") : el("span.pill.live", "Running");
  return el(
    id === chosenId ? "tr.chosen" : "tr",
    { "data-action": "showWeeklyTrip", "data-id": id },
    el("td.when", weekdays(trip.weekdays)),
    el("td.who", button("button.link", "showWeeklyTrip", id, own(weeklyName(state)))),
    shortNames(trip).map((name, k) => el(k ? "td.to" : "td.from", name)),
    el("td.spare", party({ passengers: 1, ...trip })),
    el("td.vehicle", hoursOf(trip)),
    el("td.state", unplaced ? el("span.pill.not_placed", `${count(unplaced, "day")} not placed`) : calm),
  );
}
