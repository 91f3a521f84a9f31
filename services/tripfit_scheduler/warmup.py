"""Compiles or loads the scheduler's kernels, so that no request has to wait for that."""

from dataclasses import replace
from typing import Any

import numpy as np
from msgspec import structs

from tripfit.clock import Clock
from tripfit.messages import Candidates, RoutedRequest
from tripfit.messages.commands import Breakdown, MoveRider, RoutedCommand
from tripfit.messages.warmup import warmup_request
from tripfit.roads.approaches import ANYWHERE, choose_approach
from tripfit.roads.index import EDGE, ENTRY, POTENTIALS, Roads, hub_arrays
from tripfit.roads.traffic import arrives_at_ms, sets_off_at_ms, steady_traffic
from tripfit.schedules.stops import NO_BOOKING, Stop, StopKind, Trip, as_rows, as_stops
from tripfit.settings import Settings
from tripfit_scheduler.drafting import draft_in
from tripfit_scheduler.editing import Placing, with_move, without
from tripfit_scheduler.matching import track
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.lateness import late_ms
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.search import Workbench
from tripfit_scheduler.state import Vehicle


def compile_kernels(settings: Settings) -> None:
    """Fill the cache for `load_kernels`, with no need to wait for an index."""
    load_kernels(one_node(), settings)


def compile_matcher() -> None:
    """Do likewise for the kernels that follow positions."""
    track.load_kernels(one_node())


def one_node() -> Roads:
    """Make up the least of maps, with the types that an index has when it is read from its file."""
    arrays: dict[str, Any] = {
        "label_start": np.arange(3, dtype=np.int64),
        "entries": np.zeros(2, ENTRY),
        "edge_start": np.zeros(2, np.int64),
        "edges": np.zeros(0, EDGE),
        "xyz_m": np.zeros((1, 3)),
        "potentials": np.zeros((1, POTENTIALS), np.int16),
        "map_node": np.zeros(1, np.int32),
    }
    traffic = steady_traffic()
    for array in (*arrays.values(), traffic.week_start, traffic.gone_ms):
        array.flags.writeable = False
    return Roads(**arrays, potential_unit_ms=1, top_speed_m_per_ms=1.0, traffic=traffic)


def load_kernels(roads: Roads, settings: Settings) -> None:
    """Run every kernel that these settings need, on a made-up fleet."""
    # The first vehicle takes the rider. The second is idle, and so is weighed for a move.
    eager = replace(settings, vehicle_cost_s=0, lock_s=0)
    scheduler = Scheduler(roads, eager, Clock(replay=True, now_ms=0))
    for name in ("busy", "idle"):
        scheduler.add_vehicle(Vehicle(name, seats=1, wheelchair_places=0), node=0)
    for routed in (warmup_request(), _later_request()[0]):  # Only one who waits is placed again.
        scheduler.on_candidates(Candidates(routed, scheduler.state.version, np.zeros(1, np.int64)))
    if settings.has_walks:
        walker = warmup_request(walks=True)
        scheduler.on_candidates(Candidates(walker, scheduler.state.version, np.zeros(1, np.int64)))
    scheduler.finish()
    if settings.live:
        hubs = hub_arrays(roads, 1)[0]
        moving = with_move(roads, scheduler.state.fleet.rows(0), 0, 0, hubs)
        without(roads, moving, NO_BOOKING, 0, hubs)
    if settings.plans_ahead:
        _plan_ahead(roads, replace(eager, plan_lock_s=0, plan_moves=1))


def _plan_ahead(roads: Roads, settings: Settings) -> None:
    """Make room for a rider, and book them while a round is under way."""
    scheduler = Scheduler(roads, settings, Clock(replay=True, now_ms=0))
    scheduler.add_vehicle(Vehicle("busy", seats=1, wheelchair_places=0), node=0)
    routed = _later_request()[0]
    for name in ("first", "second"):
        routed = structs.replace(routed, request=structs.replace(routed.request, request_id=name))
        # With no vehicle advised, only planning ahead can place the rider.
        scheduler.on_candidates(Candidates(routed, scheduler.state.version, np.zeros(0, np.int64)))
        scheduler.plan_a_slice()
    scheduler.plan_to_the_end()


def load_command_kernels(roads: Roads, settings: Settings) -> None:
    """Run the kernels that only commands need."""
    scheduler = Scheduler(roads, settings, clock := Clock(replay=True, now_ms=0))
    for name in ("a", "b", "c"):
        scheduler.add_vehicle(Vehicle(name, 1, 0, shift_end_ms=2000, home_node=0), node=0)
    routed, later = _later_request()
    scheduler.on_candidates(Candidates(routed, scheduler.state.version, np.zeros(1, np.int64)))
    for command in (MoveRider("warm-up", "b"), Breakdown("b")):
        scheduler.on_command(RoutedCommand("", command, ""))
    choose_approach(roads, ANYWHERE, 0, ANYWHERE, hub_arrays(roads, 1)[0])
    for timing in (arrives_at_ms, sets_off_at_ms):
        timing(roads.traffic, 0, 0)
    planner = Planner(scheduler.state, bench := Workbench(roads), settings, clock)
    draft_in(
        roads, as_rows([Stop()]), later, Placing(0, 0, 0, 0), bench.fitting(planner.state.fleet)
    )
    planner.drive_ms(0, 0)
    planner.nearest(later, 1)
    scheduler.state.fleet.with_stop_due(0)
    late_ms(as_stops(planner.timed([Stop()], as_rows([Stop(), Stop()]))))
    planner.relinked([Stop(), Stop(kind=StopKind.BREAK)])
    planner.rows_without(0, NO_BOOKING)
    track.load_kernels(roads)


def _later_request() -> tuple[RoutedRequest, Trip]:
    routed = warmup_request()
    assert isinstance(routed.trip, Trip)  # noqa: S101
    later = routed.trip._replace(wished_ms=1000, pickup_by_ms=1000, dropoff_by_ms=1000)
    return structs.replace(routed, trip=later), later
