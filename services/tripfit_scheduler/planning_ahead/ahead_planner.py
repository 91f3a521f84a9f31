"""Decides what to plan and for how long. The effort is counted in moves, never in wall time."""

from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from tripfit.arrays import Int32s, Rows
from tripfit.schedules.stops import NO_BOOKING, Trip
from tripfit.times import NEVER_MS, s_to_ms
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.planning_ahead.held_back import HELD_BACK_MS
from tripfit_scheduler.planning_ahead.news import Replanned
from tripfit_scheduler.planning_ahead.rounds import Round
from tripfit_scheduler.planning_ahead.spots import Lookout, Spot
from tripfit_scheduler.state import Drafts

_SLICE_MOVES = 50  # Under a millisecond.
_ROOM_MOVES = 500  # A booking waits for these.
_MOST_SPOTS = 64  # For one round.
_LEAST_GAIN_MS = 30_000  # For each schedule. Less is not worth storing, and telling its driver of.


class Proposal(NamedTuple):
    """New schedules, to be put all together or not at all."""

    drafts: Drafts
    news: Replanned


class Opening(NamedTuple):
    """Room for a trip: once the proposal is put, it can follow two of a vehicle's new rows."""

    proposal: Proposal
    vehicle: int
    rows: Rows
    after: tuple[int, int]


@dataclass(slots=True)
class _Job:
    round: Round
    spots: list[Spot]
    moves: int
    made: int = 0


class AheadPlanner:
    """Each spot earns some moves. A round spends those of all the spots that its patch has."""

    def __init__(self, planner: Planner, hubs: Int32s) -> None:
        self._planner, self._hubs, settings = planner, hubs, planner.settings
        self._lock_ms = s_to_ms(settings.plan_lock_s) if settings.live else -HELD_BACK_MS
        self._lookout = Lookout(planner.state)
        self._waiting: dict[int, Spot] = {}  # By booking, the oldest first.
        self._job: _Job | None = None
        self._most_spots = _MOST_SPOTS

    def has_work(self) -> bool:
        """Look for changes, and tell whether any moves are owed."""
        if not self._job:
            self._owe(self._lookout.changes(self._from_ms))
        return bool(self._job or self._waiting)

    def work(self) -> Proposal | None:
        """Do one slice of what `has_work` has found. A round that fails is not held again."""
        job, self._job = self._job, None
        if job is None:
            self._job = self._next_job()
        elif job.round.is_outdated(self._from_ms):
            # Short rounds can end between one change and the next.
            self._most_spots = max(len(job.spots) // 2, 1)
            self._owe(job.spots)
        elif job.made < job.moves:
            job.round.make(moves := min(_SLICE_MOVES, job.moves - job.made), job.made / job.moves)
            job.made += moves
            self._job = job
        else:
            self._most_spots = min(2 * self._most_spots, _MOST_SPOTS)
            return _if_better(job.round, self._planner.settings.rider_weight)
        return None

    def find_opening(self, trip: Trip, from_ms: int) -> Opening | None:
        """Look for room for a far-off trip among the riders from some time on. Change nothing."""
        planner, fleet = self._planner, self._planner.state.fleet
        if trip.wished_ms < self._from_ms:
            return None
        ends = planner.ends_of(trip, NO_BOOKING)
        newcomer = [replace(it, latest_ms=it.due_ms, max_ride_ms=NEVER_MS) for it in ends]
        midway_ms = (trip.wished_ms + trip.dropoff_by_ms) // 2
        spot = Spot(midway_ms, NO_BOOKING, trip.pickup_node, trip.wheelchairs)
        search = Round(planner, self._hubs, spot, max(from_ms, self._from_ms), newcomer)
        search.make(_ROOM_MOVES)
        if not (drafts := search.drafts()):
            return None
        gain, others = search.gain(drafts), dict(drafts)
        rows = others.pop(host := search.host())
        fleet.longest = max(fleet.longest, len(rows))  # So that the workspace is made to fit.
        if not (after := planner.places_for(rows, trip)):
            return None
        news = Replanned(tuple(others), gain.driving_ms, gain.riders_ms, made_room=True)
        return Opening(Proposal(list(others.items()), news), host, rows, after)

    @property
    def _from_ms(self) -> int:
        return self._planner.now_ms + self._lock_ms

    def _owe(self, spots: list[Spot]) -> None:
        self._waiting.update((it.booking, it) for it in spots)

    def _next_job(self) -> _Job | None:
        first = self._waiting.pop(next(iter(self._waiting)))
        if first.time_ms < self._from_ms:
            return None
        search = Round(self._planner, self._hubs, first, self._from_ms)
        others = [it.booking for it in search.pickups if it.booking in self._waiting]
        spots = [first, *map(self._waiting.pop, others[: self._most_spots - 1])]
        moves = len(spots) * self._planner.settings.plan_moves
        return _Job(search, spots, moves) if search.pickups else None


def _if_better(search: Round, rider_weight: float) -> Proposal | None:
    if not (drafts := search.drafts()):
        return None
    gain = search.gain(drafts)
    if gain.cost_ms < _LEAST_GAIN_MS * len(drafts) * (1 + rider_weight):
        return None
    vehicles = tuple(vehicle for vehicle, _ in drafts)
    return Proposal(drafts, Replanned(vehicles, gain.driving_ms, gain.riders_ms))
