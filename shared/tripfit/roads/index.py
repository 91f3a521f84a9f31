"""Travel times and routes, read from the index that routing builds.

A node has two hub labels: the hubs that it reaches and those that reach it, each with the time.
Some hub on a quickest route from `a` to `b` is in both `a`'s first label and `b`'s second.
"""

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Floats, Int32s, Int64s, Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.simd import LANES, extreme_changes, prefetch
from tripfit.roads.traffic import Traffic

OUT, IN = 0, 1
FAR_MS = 2**30  # Longer than any route; an array of hubs holds this where nothing is spread.
POTENTIALS = LANES  # Two for each landmark; as 16-bit numbers they fill one cache line.

ENTRY = np.dtype([("hub", "<i4"), ("ms", "<i4")])
EDGE = np.dtype([("to", "<i4"), ("ms", "<i4"), ("m", "<f8")])

_ENTRIES_PER_LINE = 64 // ENTRY.itemsize  # Of the processor's cache.


class Roads(Prepared):
    """The read-only arrays that kernels need to know of a map.

    Under turn rules, a node here is one way in to a node of the map. Times are those of the week's
    quickest hour, which `traffic` stretches.
    """

    label_start: Int64s  # Node v's labels are numbers 2v + OUT and 2v + IN.
    entries: Rows
    edge_start: Int64s
    edges: Rows
    xyz_m: Floats
    potentials: NDArray[np.int16]
    potential_unit_ms: int
    top_speed_m_per_ms: float  # No edge covers the straight line between its ends faster.
    map_node: Int32s  # Sorted.
    traffic: Traffic


def hub_arrays(roads: Roads, count: int) -> Int32s:
    """Make `count` empty arrays to spread labels into."""
    return np.full((count, len(roads.xyz_m)), FAR_MS, dtype=np.int32)


@inlined
def label_span(roads: Roads, node: int, side: int) -> tuple[int, int]:
    """Return where a label's entries start and end."""
    return roads.label_start[2 * node + side], roads.label_start[2 * node + side + 1]


@inlined
def prefetch_label(roads: Roads, node: int, side: int) -> None:
    """Send for a label that will soon be read. Waiting for several takes as long as for one."""
    start, end = label_span(roads, node, side)
    for k in range(start, end, _ENTRIES_PER_LINE):
        prefetch(roads.entries, k)


@inlined
def spread(roads: Roads, node: int, side: int, hubs: Int32s) -> None:
    """Write a label into `hubs`, so that each query against it is one short pass."""
    start, end = label_span(roads, node, side)
    for item in roads.entries[start:end]:
        hubs[item.hub] = item.ms


@inlined
def unspread(roads: Roads, node: int, side: int, hubs: Int32s) -> None:
    """Leave `hubs` empty again."""
    start, end = label_span(roads, node, side)
    for item in roads.entries[start:end]:
        hubs[item.hub] = FAR_MS


@inlined
def through_hubs_ms(roads: Roads, node: int, side: int, hubs: Int32s) -> int:
    """Return the time from `node` (side OUT) or to it (IN), with the other end spread in `hubs`."""
    best_ms = FAR_MS
    start, end = label_span(roads, node, side)
    for item in roads.entries[start:end]:
        best_ms = min(best_ms, item.ms + hubs[np.uint32(item.hub)])
    return best_ms


@kernel
def drive_ms(roads: Roads, origin: int, destination: int, hubs: Int32s) -> int:
    """Return the quickest time between two nodes."""
    prefetch_label(roads, origin, OUT)
    spread(roads, destination, IN, hubs)
    best_ms = through_hubs_ms(roads, origin, OUT, hubs)
    unspread(roads, destination, IN, hubs)
    return best_ms


@inlined
def least_drives_ms(roads: Roads, a: int, b: int) -> tuple[int, int]:
    """Return lower bounds on the times from `a` to `b` and back, far quicker than `drive_ms`.

    A potential is the time from a landmark, or minus the time to one. By the triangle inequality
    none can rise by more than the drive takes.
    """
    rise, fall = extreme_changes(roads.potentials, a, b)
    unit_ms = roads.potential_unit_ms
    return max(int(rise) - 1, 0) * unit_ms, max(-int(fall) - 1, 0) * unit_ms  # 1 for rounding


@inlined
def next_edge(roads: Roads, node: int, towards: int, left_ms: int, hubs: Int32s) -> int:
    """Return the edge to take towards a node that is spread in `hubs`, and `left_ms` away.

    The choice depends only on the two nodes, so every copy of a schedule drives the same way.
    """
    first, last = int(roads.edge_start[node]), int(roads.edge_start[node + 1]) - 1
    for edge in roads.edges[first : last + 1]:
        prefetch(roads.potentials, edge.to)
        prefetch(roads.edges, roads.edge_start[edge.to])
        prefetch(roads.entries, label_span(roads, edge.to, OUT)[0])
    while first < last and _leads_astray(roads, roads.edges[last], towards, left_ms):
        last -= 1
    for number in range(first, last):
        edge = roads.edges[number]
        if _leads_astray(roads, edge, towards, left_ms):
            continue
        if edge.ms + through_hubs_ms(roads, edge.to, OUT, hubs) == left_ms:
            return number
    return last


@inlined
def _leads_astray(roads: Roads, edge: Row, towards: int, left_ms: int) -> bool:
    return bool(edge.ms + least_drives_ms(roads, edge.to, towards)[0] > left_ms)


@kernel
def unpack_route(
    roads: Roads, origin: int, destination: int, hubs: Int32s, edges: Int32s
) -> tuple[int, float, int]:
    """Write the quickest route into `edges`. Return its time, length and number of edges."""
    spread(roads, destination, IN, hubs)
    total_ms = left_ms = through_hubs_ms(roads, origin, OUT, hubs)
    node, length_m, count = origin, 0.0, 0
    while left_ms > 0:
        edges[count] = next_edge(roads, node, destination, left_ms, hubs)
        edge = roads.edges[edges[count]]
        node, left_ms, length_m, count = edge.to, left_ms - edge.ms, length_m + edge.m, count + 1
    unspread(roads, destination, IN, hubs)
    return total_ms, length_m, count


@inlined
def straight_m(roads: Roads, a: int, b: int) -> float:
    """Return the great-circle distance between two nodes."""
    xyz = roads.xyz_m
    x, y, z = xyz[a, 0] - xyz[b, 0], xyz[a, 1] - xyz[b, 1], xyz[a, 2] - xyz[b, 2]
    return float(np.sqrt(x * x + y * y + z * z))
