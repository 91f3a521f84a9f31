"""What became of each request, and whether its promise was kept."""

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.messages import Assignment, RideEnded, Visit
from tripfit.schedules.promises import ending_breaks_promise, is_late
from tripfit.times import NEVER_MS, to_ms
from tripfit_simulator.day.events import Event
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.trips import Trips

STATES = ("served", "rejected", "cancelled", "no_show", "failed")


@dataclass(slots=True)
class History:
    """What a run's messages told, collected as they come."""

    visits: list[Visit] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)  # Of the rejected requests, by id.
    endings: dict[str, str] = field(default_factory=dict)  # Of the rides that ended early.
    accepted: list[str] = field(default_factory=list)
    promises_ms: "array[int]" = field(default_factory=lambda: array("q"))  # Two for each of those.
    events: list[Event] = field(default_factory=list)
    displaced: dict[str, str] = field(default_factory=dict)  # As in a `Script`.

    def on_decision(self, it: Assignment) -> None:
        """Note a reason, or a promise."""
        if it.reason:
            self.reasons[it.request_id] = it.reason.value
        elif it.pickup_by and it.dropoff_by:
            self.accepted.append(it.request_id)
            self.promises_ms.extend((to_ms(it.pickup_by), to_ms(it.dropoff_by)))

    def on_ending(self, it: RideEnded) -> None:
        """Note how a ride ended early."""
        self.endings[it.request_id] = it.state

    def as_it_was(self) -> list[Visit]:
        """Return the visits. The scheduler took each no-show to have boarded, until it was told."""
        absent = {name for name, state in self.endings.items() if state == "no_show"}
        if not absent:
            return self.visits
        return [
            Visit(it.vehicle_id, "no_show", it.request_id, it.node, it.time_ms)
            if it.request_id in absent
            else it
            for it in self.visits
            if it.request_id not in absent or it.kind == "pickup"
        ]


class Outcomes(NamedTuple):
    """Columns by trip."""

    status: list[str]
    pickup_by_ms: Int64s  # NEVER_MS if it was rejected.
    dropoff_by_ms: Int64s
    owed: Bools  # It was accepted, and the rider did not drop out.
    kept: Bools

    @property
    def rejected(self) -> Bools:
        """Which were promised nothing."""
        return self.pickup_by_ms >= NEVER_MS


def outcomes_of(trips: Trips, driven: Driven, history: History) -> Outcomes:
    """Give each request its one final state."""
    states = dict.fromkeys(history.reasons, "rejected") | history.endings
    served = driven.served
    status = [
        "served" if yes else states[name]
        for name, yes in zip(trips.request_id, served.tolist(), strict=True)
    ]
    rows = {name: row for row, name in enumerate(trips.request_id)}
    by_ms = np.full((len(trips), 2), NEVER_MS)
    by_ms[[rows[name] for name in history.accepted]] = np.reshape(history.promises_ms, (-1, 2))
    done_ms = driven.time_ms[np.column_stack([driven.pickup_row, driven.dropoff_row])]
    kept = served.copy()
    kept[served] = ~is_late(done_ms, by_ms[served]).any(axis=1)
    kept[[rows[it.request_id] for it in history.visits if it.overdue and it.request_id]] = False
    failed = np.array([ending_breaks_promise(it) for it in status], dtype=np.bool_)
    return Outcomes(status, by_ms[:, 0], by_ms[:, 1], served | failed, kept)
