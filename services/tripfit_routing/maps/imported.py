"""From what a reader found to a network, with an account of what was left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.maps.segments import (
    Segments,
    is_outside,
    network_as_given,
    road_km,
    split_off_largest_part,
    without_repeats,
)
from tripfit_routing.maps.simplify import simplified_network
from tripfit_routing.maps.turns.placing import Placer, forbidden_turns
from tripfit_routing.maps.turns.reachable import is_reachable, with_edges
from tripfit_routing.maps.turns.restrictions import Restrictions
from tripfit_routing.maps.turns.runs import Run
from tripfit_routing.maps.turns.table import turns_on
from tripfit_routing.maps.turns.u_turns import with_u_turns
from tripfit_routing.network import RoadNetwork, Turns

CUT_OFF_KM = "km of road cut off from the rest, in one direction or both"
TRAPPED_KM = "km of road cut off by turn rules, in one direction or both"
_MOST_ROAD_KM = 500_000  # Each 150 m become a node, so a few long lines can fill the memory.


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Reading:
    """What a reader found. `as_given` forbids adding nodes, or merging edges."""

    segments: Segments
    as_given: bool = False
    dropped: Mapping[str, float] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)
    remark: str = ""  # On what the source holds that was not used.
    is_own: bool = False
    restrictions: Restrictions | None = None  # Of an OpenStreetMap file.
    turns_ms: Mapping[Run, int] = field(default_factory=dict)  # Of a folder, by their points.


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class ImportedMap:
    """A network, and how much was dropped or assumed under each reason.

    `cut_off` holds a line ((lat, lon), (lat, lon)) for each drivable segment that was dropped.
    """

    network: RoadNetwork
    kept: Mapping[str, float] = field(default_factory=dict)  # What the network does not show.
    dropped: Mapping[str, float] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)
    cut_off: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    remark: str = ""


def assemble(reading: Reading, name: str, *, turns: bool = True) -> ImportedMap:
    """Keep the largest part in which every edge can be reached from every other."""
    segments = without_repeats(reading.segments)
    if len(segments.tail) == 0:
        reasons = ", ".join(f"{n:,} {reason}" for reason, n in reading.dropped.items() if n)
        found = f" (only {reasons})" if reasons else ""
        msg = f"{name} has no road that a car may use{found}. Give a map with its streets."
        raise InputError(f"{msg} {reading.remark}".strip())
    kept, rest = split_off_largest_part(segments)
    if len(kept.tail) == 0:
        msg = (
            f"{name} has no two nodes with a route both there and back. "
            "Edges are one-way: give a two-way road an edge in each direction."
        )
        raise InputError(msg)

    dropped = {**reading.dropped, CUT_OFF_KM: road_km(rest.tail, rest.head, rest.length_m)}
    if reading.as_given:
        repeats = len(reading.segments.tail) - len(segments.tail)
        dropped["nodes cut off from the rest"] = len(segments.lat) - len(kept.lat)
        dropped["edges that loop, or have a quicker twin"] = repeats
    elif not kept.boardable.any():
        msg = f"{name} has only motorways and tunnels, where nobody can board. Add its streets."
        raise InputError(msg)
    elif (km := road_km(kept.tail, kept.head, kept.length_m)) > _MOST_ROAD_KM:
        msg = (
            f"{name} has {km:,.0f} km of road, and the limit is {_MOST_ROAD_KM:,}. "
            "Cut it down to the area that you serve."
        )
        raise InputError(msg)
    ends = np.column_stack([rest.tail, rest.head])
    network, layout = (
        (network_as_given(kept), None) if reading.as_given else simplified_network(kept)
    )
    imported = ImportedMap(
        network=replace(network, is_own=reading.is_own),
        dropped={reason: amount for reason, amount in dropped.items() if amount},
        assumed=dict(reading.assumed),
        cut_off=np.stack([rest.lat[ends], rest.lon[ends]], axis=-1),
        remark=reading.remark,
    )
    if turns and reading.turns_ms:
        points = np.unique(segments.tail[is_outside(segments, rest)])
        return _with_turns(imported, turns_on(network, reading.turns_ms, points), name)
    if turns and layout and reading.restrictions:
        placer = Placer(reading.restrictions.found, segments, is_outside(segments, rest), layout)
        return _with_restrictions(imported, reading.restrictions, placer, name)
    return imported


def _with_restrictions(
    imported: ImportedMap, restrictions: Restrictions, placer: Placer, name: str
) -> ImportedMap:
    forbidden, unplaced = forbidden_turns(restrictions.found, placer, imported.network)
    unused = {f"turn restrictions {why}": n for why, n in (restrictions.unused + unplaced).items()}
    imported = _with_turns(imported, forbidden, name)
    return replace(
        imported,
        network=with_u_turns(imported.network),  # Last, as dropping edges makes new dead ends.
        kept={"turn restrictions": len(restrictions.found) - unplaced.total()},
        dropped={**imported.dropped, **unused},
    )


def _with_turns(imported: ImportedMap, turns: Turns, name: str) -> ImportedMap:
    """Add turn rules, and drop the edges that they cut off."""
    network = replace(imported.network, turns=turns)
    reachable = is_reachable(network)
    if reachable.all():
        return replace(imported, network=network)
    if not (reachable[network.boarding_edges] if len(network.boarding_edges) else reachable).any():
        msg = (
            f"{name} has turn rules that leave no route both there and back. "
            "Correct them, or give --no-turns."
        )
        raise InputError(msg)
    lost = np.flatnonzero(~reachable)
    lost_km = road_km(network.edge_from[lost], network.edge_to[lost], network.edge_m[lost])
    lines = edge_lines(network, lost)
    return replace(
        imported,
        network=with_edges(network, reachable),
        dropped={**imported.dropped, TRAPPED_KM: lost_km},
        cut_off=np.concatenate([imported.cut_off, np.stack([lines.lat, lines.lon], axis=-1)]),
    )


def damaged(path: Path, error: Exception) -> InputError:
    """Return the error for a map file that cannot be read to its end."""
    cause = " ".join(str(error).split())[:200]
    return InputError(f"{path} is cut short or damaged ({cause}). Download or export it again.")
