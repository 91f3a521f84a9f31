"""Reads a replay's results from the store, as a run like a simulation's."""

from collections.abc import Sequence
from pathlib import Path

from sqlalchemy import Connection

from tripfit.areas.area import Area
from tripfit.clock import Clock
from tripfit.errors import InputError
from tripfit.messages import Assignment, RideEnded, Visit
from tripfit.store import batches, requests
from tripfit.tables.unread import Unread
from tripfit_routing.maps import MapSource, load_map
from tripfit_routing.router import Router
from tripfit_scheduler.durable.stored_fleet import restore
from tripfit_scheduler.scheduler import Scheduler
from tripfit_simulator.replay.rounds import Rounds
from tripfit_simulator.results.data import Effort, Setup
from tripfit_simulator.results.outcomes import History
from tripfit_simulator.run import Run
from tripfit_simulator.trips import Trips


def decisions_on(connection: Connection, trips: Trips) -> dict[str, Assignment]:
    """Return the first decision on each trip."""
    found = requests.find(connection, trips.request_id)
    return {key: stored.decision for key, stored in found.items() if stored.decision}


def router_for(area: Area, map_source: "MapSource | None", speeds: Path | None = None) -> Router:
    """Load the map that an area runs on. By default its files are where routing found them."""
    if (source := map_source or area.map_source) is None:
        msg = f"Area {area.name} does not run on a file. Give its map with --map or --place."
        raise InputError(msg)
    network = load_map(
        source, speed_factor=area.speed_factor, speeds=speeds or area.speeds, turns=area.turns
    )
    router = Router(network, area.settings)
    if router.snapshot.name != area.snapshot:
        remedy = "Give that one with --map" + (", and --speeds" if area.speeds else "")
        msg = f"{source} is not the map that area {area.name} runs on. {remedy}."
        raise InputError(msg)
    return router


def stored_run(
    connection: Connection,
    router: Router,
    area: Area,
    day: Rounds,
    loop_s: float,
    unread: Sequence[Unread] = (),
) -> Run:
    """Return what the vehicles have done, followed by what they are still to do."""
    trips, script, stored = day.trips, day.script, batches.load(connection, area)
    if not stored.vehicles:
        msg = f"Area {area.name} has no vehicles, so there is no run to write. Add some."
        raise InputError(msg)
    # The scheduler may still be at work. Every visit rewrites its vehicle, so these two agree.
    visits = batches.visits_of(connection, area.slot, max(it.version for it in stored.vehicles))
    scheduler = Scheduler(router.snapshot.roads, area.settings, Clock(replay=True))
    restore(scheduler.state, stored, router.snapshot, stored.progress.clock_ms)
    rest = scheduler.finish()
    visits += [it for it in rest if isinstance(it, Visit)]
    history = History(
        visits, events=script.reported, displaced=script.displaced, held_up_by=script.held_up_by
    )
    history.endings |= {it.request_id: it.state for it in rest if isinstance(it, RideEnded)}
    for request_id, found in requests.find(connection, trips.request_id).items():
        if found.decision:
            history.on_decision(found.decision)
        if found.ride.state in ("cancelled", "no_show", "failed"):
            history.endings[request_id] = found.ride.state
    carried = {visit.request_id for visit in visits if visit.request_id}
    if others := (carried | {*history.reasons, *history.endings}) ^ set(trips.request_id):
        msg = (
            f"The riders of area {area.name} are not just those of {trips.source}: see "
            f"{min(others)!r}. For --out, replay one area's trips into a new store."
        )
        raise InputError(msg)
    vehicles = scheduler.state.vehicles
    setup = Setup(
        router,
        vehicles,
        area.depot_node,
        area.settings,
        area.speed_factor,
        script.noise,
        unread,
        area.turns,
    )
    return Run(setup, trips, history, Effort(loop_s=loop_s))
