"""Feeds recorded trips to the dispatcher, and records what happens."""

import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from tqdm import tqdm

from tripfit.areas.coverage import Coverage, read_coverage
from tripfit.arrays import Int64s
from tripfit.errors import InputError, InputWarning
from tripfit.jit.ahead import compiling_ahead
from tripfit.messages import RideEnded, RoutedRequest, Visit
from tripfit.messages.commands import AddVehicle
from tripfit.settings import Settings, UniformFleet
from tripfit.tables.unread import noting_unread
from tripfit.times import DAY_MS, MS_PER_S, NEVER_MS
from tripfit_routing.maps import MapSource, load_map
from tripfit_routing.network import RoadNetwork
from tripfit_routing.router import Router
from tripfit_scheduler.decision import Decision
from tripfit_scheduler.warmup import compile_kernels, load_command_kernels
from tripfit_scheduler.warmup import load_kernels as load_scheduler_kernels
from tripfit_simulator.day.cells import Zoning
from tripfit_simulator.day.events import Noise, read_events
from tripfit_simulator.day.fleet_file import Listed, read_fleet
from tripfit_simulator.day.fleet_size import require_room
from tripfit_simulator.day.playing import Player
from tripfit_simulator.day.script import Script
from tripfit_simulator.dispatcher import Dispatcher
from tripfit_simulator.prices import Prices
from tripfit_simulator.results.data import Effort, Lesson, Setup
from tripfit_simulator.results.outcomes import History
from tripfit_simulator.run import Run
from tripfit_simulator.street.playing import Street
from tripfit_simulator.street.terms import in_traffic
from tripfit_simulator.street.world import World
from tripfit_simulator.trips import Trips, ensure_on_map, placed, read_trips
from tripfit_simulator.trips.requests import as_requests
from tripfit_sorter.warmup import load_kernels as load_sorter_kernels

_LESSONS = 400  # How often in a run the sorter's weights and cut-off are noted.
_MAX_STRIDE = 2000
_ROUTED_AT_ONCE = 256


def simulate(  # noqa: PLR0913
    map_source: MapSource,
    requests: str | Path | Trips,
    fleet: UniformFleet | str | Path | Listed,
    settings: Settings | None = None,
    *,
    speed_factor: float = 1.0,
    speeds: str | Path | None = None,
    turns: bool = True,
    service_area: str | Path | Coverage | None = None,
    events: str | Path | None = None,
    noise: float = 0.0,
    traffic: float | None = None,
    seed: int = 0,
    cost_per_hour: float | None = None,
    cost_per_km: float | None = None,
    progress: bool = False,
) -> Run:
    """Dispatch `requests`, a file or what `read_trips` made of one, on a map."""
    settings, chance = settings or Settings(), Noise(noise, seed)
    settings, traffic = in_traffic(settings, traffic, noise)
    prices = Prices.given(cost_per_hour, cost_per_km)
    trips = requests if isinstance(requests, Trips) else read_trips(requests)
    _refuse_what_needs_live(settings, trips, events=bool(events), noise=bool(noise))
    _warn_of_unused_walks(trips, settings)
    if isinstance(service_area, str | Path):
        service_area = read_coverage(Path(service_area))
    with noting_unread() as unread:
        zoning = Zoning.like(trips)
        if isinstance(fleet, str | Path):
            fleet = Listed(fleet, read_fleet(fleet, zoning))
        listed = fleet.vehicles if isinstance(fleet, Listed) else ()
        require_room(fleet.vehicles if isinstance(fleet, UniformFleet) else len(listed))
        network = load_map(
            map_source,
            speed_factor=speed_factor,
            speeds=speeds,
            turns=turns,
            footways=settings.has_walks,
        )
    if isinstance(map_source, RoadNetwork):  # It may have been loaded without them.
        turns = len(network.turns.ms) > 0
    trips = placed(trips, network, seed)
    ensure_on_map(trips, network.lat, network.lon)
    needed = _within_the_trips(settings, trips)
    # A user's own measure may not be one that another process can import.
    with compiling_ahead(partial(compile_kernels, replace(needed, measures=None))):
        router = Router(network, settings, service_area, local_times=trips.zone is None)
        dispatcher = Dispatcher(router, needed, zoning.timezone)
        _load_kernels(router, needed, for_reports=traffic is not None)

    history = History()
    dispatcher.bus.subscribe(Decision, history.note)
    if traffic is None:  # In traffic, the dispatcher's account is not the truth.
        dispatcher.bus.subscribe(RideEnded, history.on_ending)
        dispatcher.bus.subscribe(Visit, history.visits.append)
    if isinstance(fleet, UniformFleet):
        dispatcher.start(fleet, depot := router.depot(fleet.depot))
    else:
        _start_listed(dispatcher, listed, depot := router.depot(None), source=fleet.source)
    vehicles = list(dispatcher.scheduler.state.vehicles)
    ids = [vehicle.vehicle_id for vehicle in vehicles]
    with noting_unread(unread):
        disruptions = read_events(events, ids, zoning) if events else []
    player: Player | Street | None
    if traffic is None:
        script = Script(trips, ids, disruptions, chance)
        history.events, history.displaced = script.reported, script.displaced
        history.held_up_by = script.held_up_by
        player = None if script.is_empty else Player(script, dispatcher)
    else:
        world = World(network, router.snapshot.roads, traffic, seed)
        player = Street(world, dispatcher, settings, trips, disruptions, history)
    effort = _replay(dispatcher, trips, dispatch_order(trips, settings), player, progress=progress)
    effort.indices = history.indices
    setup = Setup(
        router, vehicles, depot, settings, speed_factor, chance, unread, turns, traffic, prices
    )
    return Run(setup, trips, history, effort)


def dispatch_order(trips: Trips, settings: Settings) -> Int64s:
    """Return the trips' rows in the order in which they become known."""
    known_ms = trips.booked_ms if settings.live else trips.pickup_ms
    return np.argsort(known_ms, kind="stable")


def _within_the_trips(settings: Settings, trips: Trips) -> Settings:
    """Spare work that changes no decision: shifts beyond the trips, and planning for nobody."""
    if not len(trips):
        return settings
    window_s = np.nanmax([settings.window_s, *trips.limits.get("window_s", ())])
    ahead_s = (trips.pickup_ms - trips.booked_ms).max() / MS_PER_S + window_s
    if settings.live and ahead_s < settings.plan_lock_s:
        settings = replace(settings, plan_ahead=False)
    last_ms = np.where(trips.arrive_ms < NEVER_MS, trips.arrive_ms, trips.pickup_ms).max()
    days = max(float(last_ms - trips.booked_ms.min()) / DAY_MS, 0)
    return replace(settings, horizon_days=min(settings.horizon_days, days + 1))


def _refuse_what_needs_live(settings: Settings, trips: Trips, *, events: bool, noise: bool) -> None:
    if settings.live:
        return
    used = {
        f"{trips.source}: the column arrive_by": (trips.arrive_ms < NEVER_MS).any(),
        f"{trips.source}: the column cancelled_at": (trips.cancelled_ms < NEVER_MS).any(),
        f"{trips.source}: the column no_show": trips.no_show.any(),
        "An events file": events,
        "Noise": noise,
    }
    if what := next((name for name, yes in used.items() if yes), None):
        msg = f"{what} needs live booking, but booking is prebooked. Leave out one of the two."
        raise InputError(msg)


def _warn_of_unused_walks(trips: Trips, settings: Settings) -> None:
    if not settings.has_walks and (trips.limits.get("walk_s", np.zeros(0)) > 0).any():
        text = f"{trips.source}: walk_s is not used, as nobody walks without --walk or --stops."
        warnings.warn(text, InputWarning, stacklevel=3)


def _start_listed(
    dispatcher: Dispatcher, listed: Sequence[AddVehicle], depot: int, source: str | Path
) -> None:
    for command in listed:
        if refusal := dispatcher.tell(command, depot):
            msg = f"{source}, vehicle {command.vehicle_id!r}: {refusal.detail}"
            raise InputError(msg)


def _replay(
    dispatcher: Dispatcher,
    trips: Trips,
    order: Int64s,
    player: Player | Street | None,
    *,
    progress: bool,
) -> Effort:
    effort = Effort()
    stride = min(len(order) // _LESSONS + 1, _MAX_STRIDE)
    publish, clock_s, took_s = dispatcher.bus.publish, time.perf_counter, effort.request_s
    with tqdm(total=len(order), unit=" requests", leave=False, disable=not progress) as bar:
        began_s = clock_s()
        requests = _routed(dispatcher, trips, order, player)
        for _ in range(0, len(order), stride):
            for routed, routing_s in islice(requests, stride):
                sent_s = clock_s()
                publish(routed)
                took_s.append(clock_s() - sent_s + routing_s)
            effort.lessons.append(Lesson(dispatcher.now_ms, *dispatcher.sorter.learned()))
            bar.update(len(took_s) - bar.n)
        if player:
            player.play()
        effort.learned = dispatcher.learned()
        dispatcher.finish()
        effort.loop_s = clock_s() - began_s
    return effort


def _routed(
    dispatcher: Dispatcher, trips: Trips, order: Int64s, player: Player | Street | None
) -> Iterator[tuple[RoutedRequest, float]]:
    """Yield each request in its turn, as routed, with its share of the seconds that routing took.

    Routing knows nothing of the fleet, so it may run ahead, as it does in a deployment. Its code
    then stays in the processor's caches, and takes half as long.
    """
    for first in range(0, len(order), _ROUTED_AT_ONCE):
        requests = list(as_requests(trips, rows := order[first : first + _ROUTED_AT_ONCE]))
        began_s = time.perf_counter()
        routed = dispatcher.route(requests)
        share_s = (time.perf_counter() - began_s) / len(routed)
        turns = player.between(requests, trips.booked_ms[rows].tolist()) if player else requests
        for _, it in zip(turns, routed, strict=True):
            yield it, share_s


def _load_kernels(router: Router, settings: Settings, *, for_reports: bool) -> None:
    """Compile or load the kernels now, so that it is not timed."""
    load_sorter_kernels(router.snapshot.roads, settings)
    router.load_kernels()
    load_scheduler_kernels(router.snapshot.roads, settings)
    if for_reports:
        router.load_position_kernels()
        load_command_kernels(router.snapshot.roads, settings)
