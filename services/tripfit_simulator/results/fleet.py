"""The columns of vehicles.csv."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tripfit.rosters.shifts import Break
from tripfit.times import LONG_AGO_MS, MS_PER_S, NEVER_MS
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.results.columns import Columns, times_if_set
from tripfit_simulator.results.data import Results
from tripfit_simulator.results.hours import shifts_in_run

_NO_BREAK = Break(LONG_AGO_MS, NEVER_MS, 0)


class _Row(NamedTuple):
    vehicle: Vehicle
    start_node: int | None
    start_ms: int = LONG_AGO_MS
    end_ms: int = NEVER_MS
    return_node: int | None = None
    shift: int | None = None  # With a roster: from 1, or 0 if none of its shifts is in the run.
    rest: Break = _NO_BREAK


def fleet_columns(run: Results) -> Columns | None:
    """Return vehicles.csv, unless summary.json tells all about the vehicles."""
    vehicles, fleet = run.setup.vehicles, run.setup.fleet
    usual = (fleet.capacity, fleet.wheelchair_places, LONG_AGO_MS, NEVER_MS, None)
    if all((*it.size, it.shift_start_ms, it.shift_end_ms, it.roster) == usual for it in vehicles):
        return None
    rows, places = list(_rows(run)), run.setup.router.snapshot

    def place(name: str, nodes: list[int | None]) -> Columns:
        return {
            f"{name}_{axis}": [None if node is None else degrees.item(node) for node in nodes]
            for axis, degrees in (("lat", places.lat), ("lon", places.lon))
        }

    def times(times_ms: list[int]) -> Any:  # noqa: ANN401
        return times_if_set(run.trips, np.array(times_ms))

    columns = {
        "vehicle_id": [it.vehicle.vehicle_id for it in rows],
        "capacity": [it.vehicle.seats for it in rows],
        "wheelchair_places": [it.vehicle.wheelchair_places for it in rows],
        **place("start", [it.start_node for it in rows]),
        "shift_start": times([it.start_ms for it in rows]),
        "shift_end": times([it.end_ms for it in rows]),
        **place("return", [it.return_node for it in rows]),
    }
    if not any(it.roster for it in vehicles):
        return columns
    return columns | {
        "shift": [it.shift for it in rows],
        "break_earliest_start": times([it.rest.opens_ms for it in rows]),
        "break_latest_end": times([it.rest.closes_ms for it in rows]),
        "break_duration_s": [it.rest.length_ms / MS_PER_S or None for it in rows],
    }


def _rows(run: Results) -> Iterator[_Row]:
    """Yield a row for each vehicle; with a roster, for each shift in the run and each break."""
    driven, rows_of = run.driven, run.driven.rows_by_vehicle()
    for it in run.setup.vehicles:
        rows = rows_of.get(it.vehicle_id)
        node = driven.node.item(rows.start) if rows else None
        if not it.roster:
            yield _Row(it, node, it.shift_start_ms, it.shift_end_ms, it.home_node)
            continue
        shifts = shifts_in_run(it, driven, rows) if rows else []
        if not shifts:
            yield _Row(it, node, shift=0)
        nodes = dict(it.roster.nodes)
        for number, shift in enumerate(shifts, start=1):
            start = nodes.get(shift.start) if shift.start else it.base_node
            home = nodes.get(shift.return_to) if shift.return_to else None
            for rest in shift.breaks or [_NO_BREAK]:
                yield _Row(it, start, shift.start_ms, shift.end_ms, home, number, rest)
