"""Feeds recorded trips to the dispatcher, and records what happens."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from tripfit.arrays import Int64s
from tripfit.messages import Assignment, Feedback, Point, TripRequest, Visit
from tripfit.settings import Settings, UniformFleet
from tripfit.times import to_datetime
from tripfit_routing.maps import MapSource, load_map
from tripfit_routing.router import Router
from tripfit_scheduler.warming import load_kernels as load_scheduler_kernels
from tripfit_simulator.dispatcher import Dispatcher
from tripfit_simulator.run import Effort, Lesson, Run, Setup
from tripfit_simulator.trips import Trips, ensure_on_map, read_trips
from tripfit_sorter.warming import load_kernels as load_sorter_kernels

_LESSONS = 400  # How often in a run the sorter's weights and cut-off are noted.
_MAX_STRIDE = 2000


def simulate(
    map_source: MapSource,
    requests: str | Path | Trips,
    fleet: UniformFleet,
    settings: Settings | None = None,
    *,
    speed_factor: float = 1.0,
    progress: bool = False,
) -> Run:
    """Dispatch `requests`, a file or what `read_trips` made of one, on a map."""
    settings = settings or Settings()
    trips = requests if isinstance(requests, Trips) else read_trips(requests)
    network = load_map(map_source, speed_factor=speed_factor)
    ensure_on_map(trips, network.lat, network.lon)
    router = Router(network, settings)
    setup = Setup(router, fleet, router.depot(fleet.depot), settings, speed_factor)
    dispatcher = Dispatcher(router, settings)
    _load_kernels(router, settings)

    reasons: dict[str, str] = {}
    visits: list[Visit] = []
    indices: list[int | None] = []
    dispatcher.bus.subscribe(Assignment, lambda it: _note_reason(reasons, it))
    dispatcher.bus.subscribe(Visit, visits.append)
    dispatcher.bus.subscribe(Feedback, lambda it: indices.append(it.index))
    order = dispatch_order(trips, settings)
    dispatcher.start(fleet, setup.depot)
    effort = _replay(dispatcher, trips, order, progress=progress)
    effort.indices.extend(index for index in indices if index is not None)
    return Run(setup, trips, reasons, visits, effort)


def dispatch_order(trips: Trips, settings: Settings) -> Int64s:
    """Return the trips' rows in the order in which they become known."""
    known_ms = trips.booked_ms if settings.live else trips.pickup_ms
    return np.argsort(known_ms, kind="stable")


def as_requests(trips: Trips, rows: Int64s) -> Iterator[TripRequest]:
    """Yield the message that an app would have sent for each of these rows."""
    part = trips.take(rows)
    pickups = map(Point, part.pickup_lat.tolist(), part.pickup_lon.tolist())
    dropoffs = map(Point, part.dropoff_lat.tolist(), part.dropoff_lon.tolist())
    booked = zip(part.booked_ms.tolist(), part.has_booked_at.tolist(), strict=True)
    return map(
        TripRequest,
        part.request_id,
        pickups,
        dropoffs,
        map(to_datetime, part.pickup_ms.tolist()),
        (to_datetime(time_ms) if given else None for time_ms, given in booked),
        part.passengers.tolist(),
        part.wheelchairs.tolist(),
    )


def _note_reason(reasons: dict[str, str], assignment: Assignment) -> None:
    if assignment.reason:
        reasons[assignment.request_id] = assignment.reason.value


def _replay(dispatcher: Dispatcher, trips: Trips, order: Int64s, *, progress: bool) -> Effort:
    effort = Effort()
    stride = min(len(order) // _LESSONS + 1, _MAX_STRIDE)
    publish, clock_s, took_s = dispatcher.bus.publish, time.perf_counter, effort.request_s
    with tqdm(total=len(order), unit=" requests", leave=False, disable=not progress) as bar:
        began_s = clock_s()
        for first in range(0, len(order), stride):
            for request in as_requests(trips, order[first : first + stride]):
                sent_s = clock_s()
                publish(request)
                took_s.append(clock_s() - sent_s)
            effort.lessons.append(Lesson(dispatcher.now_ms, *dispatcher.sorter.learned()))
            bar.update(len(took_s) - bar.n)
        dispatcher.finish()
        effort.loop_s = clock_s() - began_s
    return effort


def _load_kernels(router: Router, settings: Settings) -> None:
    """Compile or load the kernels now, so that it is not timed."""
    load_sorter_kernels(router.snapshot.roads, settings)
    load_scheduler_kernels(router.snapshot.roads, settings)
    router.snap(router.network.lat.item(0), router.network.lon.item(0))
    router.routes.between(0, 0)
    router.routes.between.cache_clear()
