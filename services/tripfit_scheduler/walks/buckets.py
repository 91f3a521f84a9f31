"""The labels of many places, filed by hub, so that one pass over a stop's label times them all."""

import numpy as np

from tripfit.arrays import Int32s, Int64s
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import FAR_MS, IN, OUT, Roads, label_span, prefetch_label
from tripfit.roads.simd import LANES, lower_lanes
from tripfit.schedules.walks import MOST_PLACES, count_of, node_at

_COLUMNS = 4  # Those that `tripfit.schedules.insertion` names.
_GROUPS = MOST_PLACES // LANES
_UNKNOWN_MS = FAR_MS - 1  # With any entry of a label, it still fits 32 bits.


class Buckets(Prepared):
    """For each column, each hub that some place's label has gets a slot. Slot 0 is no hub's."""

    slots: Int32s  # By column and hub.
    hubs: Int32s  # By column and slot. Item 0 counts the slots in use.
    times_ms: Int32s  # By column, group of LANES places, slot, and place in the group.


def buckets_for(roads: Roads) -> Buckets:
    """Make empty buckets. Only the pages that come to be used take memory."""
    nodes = len(roads.xyz_m)
    slots = 1 + min(nodes, MOST_PLACES * int(np.diff(roads.label_start).max()))
    return Buckets(
        np.zeros((_COLUMNS, nodes), np.int32),
        np.zeros((_COLUMNS, slots), np.int32),
        np.zeros((_COLUMNS, _GROUPS, slots, LANES), np.int32),
    )


@kernel
def file_places(roads: Roads, places: Int64s, to_column: int, buckets: Buckets) -> None:
    """Fill a column for the drives to these places, and the next one for the drives from them."""
    for k in range(count_of(places)):
        prefetch_label(roads, node_at(places, k), IN)
        prefetch_label(roads, node_at(places, k), OUT)
    _file(roads, places, to_column, IN, buckets)
    _file(roads, places, to_column + 1, OUT, buckets)


@kernel
def _file(roads: Roads, places: Int64s, column: int, side: int, buckets: Buckets) -> None:
    slots, hubs, times_ms = buckets.slots[column], buckets.hubs[column], buckets.times_ms[column]
    for hub in hubs[1 : hubs[0] + 1]:
        slots[np.uint32(hub)] = 0
    hubs[0] = 0
    groups = (count_of(places) + LANES - 1) // LANES
    for k in range(count_of(places)):
        own_ms, lane = times_ms[k // LANES], np.uint32(k % LANES)
        start, end = label_span(roads, node_at(places, k), side)
        for item in roads.entries[start:end]:
            slot = slots[np.uint32(item.hub)]
            if not slot:
                hubs[0] += 1
                slot = slots[np.uint32(item.hub)] = hubs[0]
                hubs[slot] = item.hub
                for group in range(groups):
                    _forget(times_ms[group, slot], 0)
            own_ms[np.uint32(slot), lane] = item.ms


@kernel
def measure(
    roads: Roads, node: int, column: int, count: int, buckets: Buckets, drives_ms: Int32s
) -> None:
    """Write the drives between a node and the `count` places of a column."""
    slots, (start, end) = buckets.slots[column], label_span(roads, node, IN if column & 1 else OUT)
    for group in range((count + LANES - 1) // LANES):
        times_ms = buckets.times_ms[column, group]
        _forget(drives_ms, group * LANES)
        for item in roads.entries[start:end]:
            slot = slots[np.uint32(item.hub)]
            if slot:
                lower_lanes(drives_ms, group * LANES, times_ms, slot, item.ms)


@inlined
def _forget(times_ms: Int32s, first: int) -> None:
    for lane in range(LANES):
        times_ms[np.uint64(first + lane)] = _UNKNOWN_MS
