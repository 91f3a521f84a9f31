"""Chooses among the ways in to one node of the map. Without turn rules there is only one."""

from tripfit.arrays import Int32s
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.index import FAR_MS, IN, OUT, Roads, drive_ms, spread, through_hubs_ms, unspread

ANYWHERE = -1


@inlined
def has_turn_rules(roads: Roads) -> bool:
    """Tell whether any place has several ways in."""
    return bool(roads.map_node[-1] < len(roads.map_node) - 1)


@inlined
def same_place(roads: Roads, a: int, b: int) -> bool:
    """Tell whether two nodes differ at most in the way that a vehicle faces."""
    return bool(roads.map_node[a] == roads.map_node[b])


@inlined
def approaches(roads: Roads, node: int) -> tuple[int, int]:
    """Return the range of the nodes at the same place as this one."""
    first, end = node, node + 1
    while first > 0 and same_place(roads, first - 1, node):
        first -= 1
    while end < len(roads.map_node) and same_place(roads, end, node):
        end += 1
    return first, end


@kernel
def quickest_between(
    roads: Roads, origin: int, destination: int, hubs: Int32s
) -> tuple[int, int, int]:
    """Return how to face at two places so that the drive is quickest, and its time."""
    if not has_turn_rules(roads):
        return origin, destination, drive_ms(roads, origin, destination, hubs)
    best = (FAR_MS, 0, 0, 0)
    origins, destinations = approaches(roads, origin), approaches(roads, destination)
    for last in range(*destinations):
        spread(roads, last, IN, hubs)
        for first in range(*origins):
            time_ms = through_hubs_ms(roads, first, OUT, hubs)
            if time_ms <= best[0]:
                remoteness = _remoteness(roads, first) + _remoteness(roads, last)
                if time_ms < best[0] or remoteness < best[1]:
                    best = (time_ms, remoteness, first, last)
        unspread(roads, last, IN, hubs)
    return best[2], best[3], best[0]


@kernel
def on_the_way(roads: Roads, before: int, node: int, after: int, hubs: Int32s) -> int:
    """Return how to face at a place between two nodes. Either of those may be ANYWHERE."""
    first, end = approaches(roads, node)
    if end - first == 1:
        return first
    best_ms, least_remote, best = 2 * FAR_MS, 0, first
    for here in range(first, end):
        time_ms = 0 if before == ANYWHERE else drive_ms(roads, before, here, hubs)
        time_ms += 0 if after == ANYWHERE else drive_ms(roads, here, after, hubs)
        remoteness = _remoteness(roads, here)
        if time_ms < best_ms or (time_ms == best_ms and remoteness < least_remote):
            best_ms, least_remote, best = time_ms, remoteness, here
    return best


# For Python to call. Kernels call the originals.
choose_approach, choose_ends = entry(on_the_way), entry(quickest_between)


@inlined
def _remoteness(roads: Roads, node: int) -> int:
    """Sum the times to and from the landmarks. The way out of a side street has a high sum."""
    total = 0
    for potential in roads.potentials[node]:
        total += abs(potential)
    return total
