"""What became of each request, and whether its promise was kept."""

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.messages import Assignment, RideEnded, Visit, Walk
from tripfit.schedules.promises import ending_breaks_promise, is_late
from tripfit.settings import Settings
from tripfit.times import MS_PER_S, NEVER_MS
from tripfit_scheduler.decision import Decision
from tripfit_simulator.day.events import Event
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.results.legs import Leg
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
    estimates_ms: "array[int]" = field(default_factory=lambda: array("q"))  # The same, in traffic.
    indices: list[int] = field(default_factory=list)  # Of the vehicles, in the sorter's lists.
    legs: list[Leg] | None = None  # In traffic: the drive to each visit.
    windows_open_ms: dict[str, int] = field(default_factory=dict)  # In traffic, with arrive_by.
    events: list[Event] = field(default_factory=list)
    displaced: dict[str, str] = field(default_factory=dict)  # As in a `Script`.
    held_up_by: dict[str, list[str]] = field(default_factory=dict)  # The same.
    walks: dict[str, tuple[Walk, Walk]] = field(default_factory=dict)

    def on_decision(self, it: Assignment) -> None:
        """Note a decision as it was announced."""
        self.note(Decision.of(it))

    def note(self, it: Decision) -> None:
        """Note a reason, or a promise."""
        if it.reason:
            self.reasons[it.request_id] = it.reason.value
        elif it.pickup_by_ms < NEVER_MS:
            self.accepted.append(it.request_id)
            self.promises_ms.append(it.pickup_by_ms)
            self.promises_ms.append(it.dropoff_by_ms)
            if it.index is not None:
                self.indices.append(it.index)
            if it.walks:
                self.walks[it.request_id] = it.walks
            if self.legs is not None:
                self.estimates_ms.extend((it.pickup_ms, it.dropoff_ms))

    def on_ending(self, it: RideEnded) -> None:
        """Note how a ride ended early."""
        self.endings[it.request_id] = it.state

    def walks_ms(self, trips: Trips) -> Int64s:
        """Return each trip's two walks."""
        walks_s = np.zeros((len(trips), 2), np.int64)
        for row, name in enumerate(trips.request_id if self.walks else ()):
            if told := self.walks.get(name):
                walks_s[row] = told[0].walk_s, told[1].walk_s
        return walks_s * MS_PER_S

    def as_it_was(self) -> list[Visit]:
        """Return the visits. The scheduler took each no-show to have boarded, until it was told."""
        absent = {name for name, state in self.endings.items() if state == "no_show"}
        if not absent or self.legs is not None:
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
    estimates_ms: Int64s  # Of the pick-up and the drop-off, as first told. Only in traffic.

    @property
    def rejected(self) -> Bools:
        """Which were promised nothing."""
        return self.pickup_by_ms >= NEVER_MS


def outcomes_of(trips: Trips, driven: Driven, history: History, settings: Settings) -> Outcomes:
    """Give each request its one final state."""
    states = dict.fromkeys(history.reasons, "rejected") | history.endings
    served = driven.served
    status = [
        "served" if yes else states[name]
        for name, yes in zip(trips.request_id, served.tolist(), strict=True)
    ]
    rows = {name: row for row, name in enumerate(trips.request_id)}
    by_ms, estimates_ms = np.full((2, len(trips), 2), NEVER_MS)
    accepted = [rows[name] for name in history.accepted]
    by_ms[accepted] = np.reshape(history.promises_ms, (-1, 2))
    done_ms = driven.time_ms[np.column_stack([driven.pickup_row, driven.dropoff_row])]
    kept = served.copy()
    kept[served] = ~is_late(driven.done_ms, by_ms[served]).any(axis=1)
    kept[[rows[it.request_id] for it in history.visits if it.overdue and it.request_id]] = False
    if history.legs is not None:
        estimates_ms[accepted] = np.reshape(history.estimates_ms, (-1, 2))
        kept[served] &= ~_over_the_ride_limit(trips.take(served), done_ms, settings)
    failed = np.array([ending_breaks_promise(it) for it in status], dtype=np.bool_)
    return Outcomes(status, by_ms[:, 0], by_ms[:, 1], served | failed, kept, estimates_ms)


def _over_the_ride_limit(trips: Trips, done_ms: Int64s, settings: Settings) -> Bools:
    boarding_ms = np.where(trips.wheelchairs, settings.boarding_ms(1), settings.boarding_ms(0))
    limit_ms = np.round(MS_PER_S * trips.limits.get("max_ride_s", np.nan))
    over: Bools = done_ms[:, 1] - done_ms[:, 0] - boarding_ms > limit_ms
    return over
