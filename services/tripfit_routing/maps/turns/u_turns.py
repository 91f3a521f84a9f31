"""What it costs to turn round."""

from dataclasses import replace

import numpy as np

from tripfit_routing.maps.segments import NO_SEGMENT, link_numbers
from tripfit_routing.maps.turns.runs import runs_of, turns_of
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork

U_TURN_MS = 60_000  # More than a drive round a small block, which a driver would rather take.


def with_u_turns(network: RoadNetwork) -> RoadNetwork:
    """Give a time to each U-turn that has no rule yet, unless it is the only permitted way on."""
    tail, head = network.edge_from, network.edge_to
    times_ms = dict(zip(runs_of(network.turns), network.turns.ms.tolist(), strict=True))
    ways_on = np.bincount(tail, minlength=len(network.lat))[head]
    for run, time_ms in times_ms.items():
        if time_ms == FORBIDDEN_MS and not run[2:]:
            ways_on[run[0]] -= 1
    back = link_numbers(tail, head, head, tail)
    there = np.flatnonzero((back != NO_SEGMENT) & (ways_on > 1))
    u_turns = dict.fromkeys(zip(there.tolist(), back[there].tolist(), strict=True), U_TURN_MS)
    return replace(network, turns=turns_of(u_turns | times_ms))
