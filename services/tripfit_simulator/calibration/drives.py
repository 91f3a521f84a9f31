"""From records to drives between two nodes: which are absurd, and which can teach something."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.errors import InputError
from tripfit.geo import to_xyz_m
from tripfit.settings import Settings
from tripfit.times import HOUR_MS, MINUTE_MS
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.network import RoadNetwork
from tripfit_routing.snapping import NO_NODE, Snapper
from tripfit_simulator.calibration.records import Records
from tripfit_simulator.trips import ensure_on_map

MOST_DRIVES = 100_000  # More would take longer, and teach little more.

_LEAST_M = 250
_LEAST_KMH, _MOST_KMH = 1, 150  # In a straight line.
_MOST_HOURS = 3
_BATCH = 10_000
_POOLED = "pooled with another trip"
_REMEDIES = {
    "off the map": "Give the map of the place where they were driven.",
    "under a minute": "Check that times have seconds, and that a duration is in seconds.",
    _POOLED: "If vehicle_id does not tell vehicles apart, pass --column vehicle_id=.",
}


class Drives(NamedTuple):
    """Trips as the fit sees them."""

    origin: Int64s
    destination: Int64s
    pickup_ms: Int64s
    dropoff_ms: Int64s

    def take(self, which: Bools | Int64s | slice) -> "Drives":
        """Return some of them."""
        return Drives._make(column[which] for column in self)

    @property
    def count(self) -> int:  # type: ignore[override]
        """How many there are."""
        return len(self.origin)

    @property
    def took_ms(self) -> Int64s:
        """How long each took."""
        return self.dropoff_ms - self.pickup_ms


class SetAside(NamedTuple):
    """The rows that were set aside for one reason."""

    reason: str
    rows: int
    first_line: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Screened:
    """Every row of a file: it is a drive, or was set aside, or was not needed."""

    drives: Drives  # In random order, which is the same every time.
    set_aside: list[SetAside]  # The commonest first.
    not_needed: int

    @property
    def advice(self) -> str:
        """What might save the rows that were set aside."""
        usual = "Correct the rows, or pass --column if the wrong column was read."
        return _REMEDIES.get(self.set_aside[0].reason, usual)


def screen(records: Records, network: RoadNetwork, most: int = MOST_DRIVES) -> Screened:
    """Set absurd trips aside, and snap a random sample of the rest as a request would be."""
    ensure_on_map(records, network.lat, network.lon)
    first_lines = {row.reason: row.line for row in reversed(records.unusable)}
    set_aside = [SetAside(why, n, first_lines[why]) for why, n in records.unusable.counts().items()]
    is_open = np.ones(len(records.line), np.bool_)

    def reject(reason: str, rows: Bools) -> None:
        if (rows := rows & is_open).any():
            set_aside.append(SetAside(reason, int(rows.sum()), int(records.line[rows.argmax()])))
            is_open[rows] = False

    for reason, rows in _absurd(records):
        reject(reason, rows)
    order = np.random.default_rng(0).permutation(np.flatnonzero(is_open))
    (origin, destination), seen = _snapped(records, network, order, most)
    reject("off the map", seen & ((origin == NO_NODE) | (destination == NO_NODE)))
    reject("both ends at one node of the map", seen & (origin == destination))
    is_legal = np.isin([origin, destination], approaches_of(network).map_node).all(axis=0)
    reject("no route keeps the turn rules", seen & ~is_legal)
    kept = order[(is_open & seen)[order]][:most]
    screened = Screened(
        drives=Drives(origin, destination, records.pickup_ms, records.dropoff_ms).take(kept),
        set_aside=sorted(set_aside, key=lambda it: -it.rows),
        not_needed=int(is_open.sum()) - len(kept),
    )
    if not len(kept):
        raise _nothing_usable(records, screened)
    return screened


def _absurd(records: Records) -> Iterator[tuple[str, Bools]]:
    took_ms = records.dropoff_ms - records.pickup_ms
    step_m = to_xyz_m(records.pickup_lat, records.pickup_lon)
    step_m -= to_xyz_m(records.dropoff_lat, records.dropoff_lon)
    straight_m = np.linalg.norm(step_m, axis=1)
    kmh = straight_m / 1000 * HOUR_MS / took_ms.clip(min=1)
    yield "drop-off before pick-up", took_ms < 0
    yield "under a minute", took_ms < MINUTE_MS
    yield f"over {_MOST_HOURS} hours", took_ms > _MOST_HOURS * HOUR_MS
    yield f"ends under {_LEAST_M} m apart", straight_m < _LEAST_M
    yield f"faster than {_MOST_KMH} km/h", kmh > _MOST_KMH
    yield f"slower than {_LEAST_KMH} km/h", kmh < _LEAST_KMH
    yield _POOLED, records.is_pooled


def _snapped(
    records: Records, network: RoadNetwork, order: Int64s, most: int
) -> tuple[Int64s, Bools]:
    """Snap rows in this order until enough are on the map. Return their nodes, and those rows."""
    snap, within_m = Snapper(network).snap_rider, Settings().max_snap_m
    ends = ((records.pickup_lat, records.pickup_lon), (records.dropoff_lat, records.dropoff_lon))
    nodes = np.full((len(ends), len(records.line)), NO_NODE)
    seen, found = np.zeros(len(records.line), np.bool_), 0
    for start in range(0, len(order), _BATCH):
        rows = order[start : start + _BATCH]
        for end, (lat, lon) in enumerate(ends):
            places = zip(lat[rows].tolist(), lon[rows].tolist(), strict=True)
            nodes[end, rows] = [snap(*place, within_m) for place in places]
        seen[rows] = True
        origin, destination = nodes[:, rows]
        found += np.sum((origin != NO_NODE) & (destination != NO_NODE) & (origin != destination))
        if found >= most:
            break
    return nodes, seen


def _nothing_usable(records: Records, screened: Screened) -> InputError:
    if not screened.set_aside:
        return InputError(f"{records.source}: the file has a header and no rows. Add some trips.")
    reasons = "; ".join(f"{it.reason}: {it.rows:,}" for it in screened.set_aside)
    first = records.unusable[0] if records.unusable else None
    example = f"On line {first.line}, {first.detail}. " if first else ""
    return InputError(
        f"{records.source}: no trip is usable ({reasons}). {example}{screened.advice}"
    )
