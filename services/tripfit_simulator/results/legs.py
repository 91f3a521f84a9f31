"""The drive to each row of stops.csv from the row before, block by block."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Floats, Int32s, Int64s
from tripfit.jit import kernel
from tripfit.roads.approaches import ANYWHERE, on_the_way
from tripfit.roads.index import Roads, hub_arrays, unpack_route
from tripfit.roads.traffic import departure_ms
from tripfit.schedules.stops import StopKind

_EDGES_AT_ONCE = 2**20

_Stops: TypeAlias = tuple[Int64s, Int64s, Int64s]  # The node, kind and time of each row.
_Sums: TypeAlias = tuple[Floats, Int64s, Int64s]  # The first three fields of `Legs`.


@dataclass(slots=True)
class Leg:
    """One drive in traffic, as its driver records it."""

    length_m: float = 0.0
    drive_ms: int = 0
    blocks: "array[int]" = field(default_factory=lambda: array("q"))  # Three numbers for each.

    def add(self, edge: int, left_ms: int, reached_ms: int, length_m: float) -> None:
        """Drive one more edge of the index."""
        self.length_m += length_m
        self.drive_ms += reached_ms - left_ms
        self.blocks.extend((edge, left_ms, reached_ms))


class Legs(NamedTuple):
    """All drives of a run. A block is one edge of the index, driven once."""

    # By row.
    length_m: Floats
    drive_ms: Int64s  # Without any standing.
    blocks: Int64s  # How many.

    # By block, row after row.
    edges: Int32s
    times_ms: Int64s | None = None  # When each began and ended. Only drivers in traffic tell.


def recorded_legs(legs: Sequence[Leg]) -> Legs:
    """Join what drivers recorded."""
    blocks = np.frombuffer(b"".join(it.blocks for it in legs), np.int64).reshape(-1, 3)
    return Legs(
        np.array([it.length_m for it in legs], np.float64),
        np.array([it.drive_ms for it in legs], np.int64),
        np.array([len(it.blocks) // 3 for it in legs], np.int64),
        blocks[:, 0].astype(np.int32),
        blocks[:, 1:],
    )


def quickest_legs(roads: Roads, node: Int64s, kind: Int64s, time_ms: Int64s) -> Legs:
    """Take each row to be reached by the quickest route."""
    sums = np.zeros(len(node)), np.zeros(len(node), np.int64), np.zeros(len(node), np.int64)
    hubs, edges = hub_arrays(roads, 1)[0], np.empty(len(roads.xyz_m) + _EDGES_AT_ONCE, np.int32)
    row, pieces = 0, [edges[:0]]
    while row < len(node):
        row, count = _unpack_legs(roads, (node, kind, time_ms), row, hubs, edges, sums)
        pieces.append(edges[:count].copy())
    return Legs(*sums, np.concatenate(pieces))


@kernel
def _unpack_legs(
    roads: Roads, stops: _Stops, row: int, hubs: Int32s, edges: Int32s, sums: _Sums
) -> tuple[int, int]:
    """Go on from a row while `edges` has room for any route. Return the next row, and the count."""
    (node, kind, time_ms), (length_m, drive_ms, blocks) = stops, sums
    count = 0
    while row < len(node) and count + len(hubs) <= len(edges):
        if kind[row] != StopKind.START:
            origin = node[row - 1]
            if kind[row - 1] == StopKind.START:  # It sets off in any direction.
                origin = on_the_way(roads, ANYWHERE, origin, node[row], hubs)
            index_ms, length_m[row], blocks[row] = unpack_route(
                roads, origin, node[row], hubs, edges[count:]
            )
            drive_ms[row] = time_ms[row] - departure_ms(roads.traffic, time_ms[row], index_ms)
            count += blocks[row]
        row += 1
    return row, count
