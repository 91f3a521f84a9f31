"""Reads a table with a row for each origin and destination, and the trips between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.tables import Column, MissingColumnError, Table, Unusable
from tripfit.tables.source import listed, shown
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.demand.model import LeftOut, Travel
from tripfit_simulator.trips import TripOptions, ensure_on_map
from tripfit_simulator.trips.columns import COORDINATES, ZONES
from tripfit_simulator.trips.ends import read_place
from tripfit_simulator.trips.model import Ends
from tripfit_simulator.trips.opening import heading_of, open_table
from tripfit_simulator.zones import Places, read_zone_ends

_ENDS = ("origin", "destination")
_CENSUS_NAMES = (  # Of Britain's and America's tables of commuters, and of modellers'.
    ("geo_code1", "area_of_residence", "h_geocode", "home", "residence", "o", "o_zone", "orig"),
    ("geo_code2", "area_of_workplace", "w_geocode", "work", "workplace", "d", "d_zone"),
)
_ZONES = tuple(
    Column(end, (it.name, *it.aliases), maybe=(*it.maybe, *census))
    for end, it, census in zip(_ENDS, ZONES, _CENSUS_NAMES, strict=True)
)
_POINTS = tuple(
    replace(it, name=it.name.replace("pickup", _ENDS[0]).replace("dropoff", _ENDS[1]))
    for it in COORDINATES
)
_COUNT = Column(
    "trips",
    ("flow", "count", "total", "all", "demand", "volume", "commuters", "s000"),
    maybe=("flows", "trip_count", "passengers", "people", "persons", "value", "n"),
)


@dataclass(frozen=True, kw_only=True)
class FlowOptions(TripOptions):
    """How to read a table of flows."""

    _known: ClassVar[tuple[Column, ...]] = (*_ZONES, *_POINTS, _COUNT)


def read_flows(
    path: Path, options: FlowOptions, counted: Sequence[str], network: RoadNetwork | None
) -> Travel:
    """Read the table. A row's flow is the sum of the columns `counted`, or its one of trips."""
    counts = [Column(f"trips: {it}", (it,)) for it in dict.fromkeys(counted)] or [_COUNT]
    table = _open(path, counts, options)
    flows = np.zeros(len(table))
    for column in counts:
        flows += np.nan_to_num(values := table.numbers(column.name, 0)).clip(min=0)
        table.reject(values < 0, column.name, reason="negative flow", problem="which is negative")
    blank = ~np.any([table.filled(it.name) for it in counts], axis=0)
    table.reject(blank, counts[0].name, reason="flow not given", problem="")
    table.reject(table.overlap(), counts[0].name, reason="copy of an earlier row", problem="again")
    if options.zones:
        named = read_zone_ends(table, _ENDS, Path(options.zones), options.zone_id)
        _check_some_usable(path, table.unusable, flows[table.usable])
        named, places = named.take(table.usable), named.places(network)
        stranded, more = named.stranded(places)
        pairs, used = named.ends[~stranded], np.flatnonzero(table.usable)[~stranded]
        names, field = named.names, named.field
    else:
        places, more, names, field = _points(table, options, network), [], None, None
        used = np.flatnonzero(table.usable)
        pairs = np.column_stack([used, len(table) + used])
    unusable = Unusable(sorted([*table.unusable, *more]))
    _check_some_usable(path, unusable, flows[used])
    table.report_unread()
    return Travel(
        source=str(path),
        items=len(table),
        item_word="rows",
        amount=float(flows[used].sum()),
        amount_word="trips",
        left_out=_left_out(
            unusable, flows[np.searchsorted(table.lines, [it.line for it in unusable])]
        ),
        names=names,
        field=field,
        places=places,
        draw_pairs=partial(_draw_pairs, pairs, flows[used]),
    )


def _draw_pairs(pairs: Int64s, flows: Floats, share: float, rng: np.random.Generator) -> Int64s:
    """People choose to ride one by one, so a day's count is a Poisson draw."""
    return np.repeat(pairs, rng.poisson(flows * share), axis=0)


def _open(path: Path, counts: Sequence[Column], options: FlowOptions) -> Table:
    ends = _ZONES if options.zones else _POINTS
    try:
        return open_table(path, (*ends, *counts), options)
    except MissingColumnError as error:
        found = [it.name in options.columns or heading_of(it, error.names) for it in ends]
        if all(found) and not options.columns:
            absent = next((it for it in counts if not heading_of(it, error.names)), _COUNT)
            name = "of trips" if absent is _COUNT else shown(absent.aliases[0])
            names = listed([*error.names])
            msg = f"{path}: there is no column {name}. Give --count one of {names}."
        elif not any(found) and not options.zones and heading_of(_ZONES[0], error.names):
            msg = f"{path}: the flows have no coordinates. Give their zones with --zones FILE."
        elif not all(found):
            msg = (
                f"{error} If it is a matrix, turn it into one row for each origin and destination."
            )
        else:
            raise
    raise InputError(msg)


def _points(table: Table, options: FlowOptions, network: RoadNetwork | None) -> Places:
    """Return each row's origin, and then each row's destination, as a zone of one place."""
    (lat, lon), (to_lat, to_lon) = (
        read_place(table, it, swap=options.swap_lat_lon) for it in _ENDS
    )
    if network:
        ends = Ends(
            pickup_lat=lat,
            pickup_lon=lon,
            dropoff_lat=to_lat,
            dropoff_lon=to_lon,
            source=str(table.path),
            swapped=options.swap_lat_lon,
        )
        ensure_on_map(ends, network.lat, network.lon)
    lon_lat = np.column_stack([np.append(lon, to_lon), np.append(lat, to_lat)])
    return Places(np.arange(len(lon_lat) + 1), lon_lat)


def _left_out(unusable: Unusable, flows: Floats) -> list[LeftOut]:
    reasons = np.array([it.reason for it in unusable])
    first = {it.reason: it for it in reversed(unusable)}
    return [
        LeftOut(
            why, rows, flows[reasons == why].sum(), f"line {first[why].line}: {first[why].detail}"
        )
        for why, rows in unusable.counts().items()
    ]


def _check_some_usable(path: Path, unusable: Unusable, flows: Floats) -> None:
    if not flows.any():
        why = "".join(f" On line {it.line}, {it.detail}." for it in unusable[:1])
        msg = f"{path}: no usable row has any trips.{why} Correct the rows, or check --count."
        raise InputError(msg)
