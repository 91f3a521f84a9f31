"""Joins segments into chains: stretches of road with no junction on them."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit_routing.maps.segments import NO_SEGMENT, Segments, link_numbers


class Chains(NamedTuple):
    """Chain `c` is the segments `forward[start[c] : start[c + 1]]`, in driving order.

    A two-way road is one chain. `backward` holds each segment's opposite, or NO_SEGMENT.
    """

    start: Int64s
    forward: Int64s
    backward: Int64s


def find_chains(segments: Segments) -> Chains:
    """Put every segment of a sorted, strongly connected set in one chain."""
    opposite = link_numbers(segments.tail, segments.head, segments.head, segments.tail)
    is_bend = _is_bend(segments, opposite)
    # Of the one or two segments that leave a bend, a chain takes that which does not turn back.
    first_out = np.searchsorted(segments.tail, segments.head)
    following = np.where(is_bend[segments.head], first_out + (first_out == opposite), NO_SEGMENT)

    next_of, opposite_of = following.tolist(), opposite.tolist()
    is_used = [False] * len(next_of) + [True]  # The last entry answers for NO_SEGMENT.
    start, forward = [0], []
    # A map that is just one ring has no junction to start from.
    for first in np.flatnonzero(~is_bend[segments.tail]).tolist() or [0]:
        segment = first
        while not is_used[segment]:
            is_used[segment] = is_used[opposite_of[segment]] = True
            forward.append(segment)
            segment = next_of[segment]
        if len(forward) > start[-1]:
            start.append(len(forward))
    return Chains(np.array(start), np.array(forward), opposite[forward])


def _is_bend(segments: Segments, opposite: Int64s) -> Bools:
    """Tell which points a road merely passes, keeping its directions and its boarding rule."""

    def touching(which: Bools) -> Int64s:
        ends = np.concatenate([segments.tail[which], segments.head[which]])
        return np.bincount(ends, minlength=len(segments.lat))

    one_way, two_way = touching(opposite == NO_SEGMENT), touching(opposite != NO_SEGMENT)
    in_and_out = 2
    passes = ((one_way == in_and_out) & (two_way == 0)) | (
        (one_way == 0) & (two_way == 2 * in_and_out)
    )
    boardable = touching(segments.boardable)
    return np.asarray(passes & ((boardable == 0) | (boardable == one_way + two_way)))
