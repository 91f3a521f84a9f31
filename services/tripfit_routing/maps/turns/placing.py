"""Turns restrictions between a map's points into forbidden runs of its edges."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit_routing.maps.layout import Layout
from tripfit_routing.maps.segments import NO_SEGMENT, Segments, link_numbers
from tripfit_routing.maps.turns.restrictions import Restriction, Step, Unused
from tripfit_routing.maps.turns.runs import Run, edges_from, turns_of
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork, Turns

_OFF_THE_MAP = -1  # Stands for an edge, where a course goes on along a road that is cut off.


class Placer:
    """Finds the edges along a course. The layout is that of the segments that were kept."""

    def __init__(
        self, restrictions: list[Restriction], segments: Segments, is_kept: Bools, layout: Layout
    ) -> None:
        steps = [step for it in restrictions for course in it.courses for step in course]
        tail, head = np.array(steps, np.int64).reshape(-1, 2).T
        kept_number = np.where(is_kept, np.cumsum(is_kept) - 1, _OFF_THE_MAP)
        found = link_numbers(segments.tail, segments.head, tail, head)
        self._layout = layout
        self._segment = {
            step: kept_number.item(number)
            for step, number in zip(steps, found.tolist(), strict=True)
            if number != NO_SEGMENT
        }

    def run(self, course: list[Step], *, is_only: bool) -> Run | Unused:
        """Return the edges from the one that reaches the via to the one that leaves it."""
        is_joined = all(step[1] == onward[0] for step, onward in pairwise(course))
        if not (is_joined and all(step in self._segment for step in course)):
            return Unused.UNDRIVABLE
        segments = [self._segment[step] for step in course]
        kept = [*segments, _OFF_THE_MAP].index(_OFF_THE_MAP)
        if kept < (1 if is_only else len(course)):
            return Unused.CUT_OFF
        on_map = np.array(segments[:kept], np.int64)
        turns_round = [i for i in range(kept - 1) if course[i][0] == course[i + 1][1]]
        if not self._layout.ends_at_a_node(on_map[turns_round]).all():
            return Unused.BETWEEN_NODES
        edges = self._edges(on_map) + [[_OFF_THE_MAP]] * (kept < len(course))
        along = [edges[0][-1], *(edge for it in edges[1:-1] for edge in it), edges[-1][0]]
        return tuple(edge for edge, _ in groupby(along))

    def _edges(self, segments: Int64s) -> list[list[int]]:
        rows = zip(*self._layout.rows_along(self._layout.segment_m[segments]), strict=True)
        return [self._layout.edge[first : first + count].tolist() for first, count in rows]


def forbidden_turns(
    restrictions: list[Restriction], placer: Placer, network: RoadNetwork
) -> tuple[Turns, Counter[Unused]]:
    """Return all that the restrictions forbid, and a count of those that do not apply."""
    forbidden: set[Run] = set()
    required: set[Run] = set()
    unused = Counter[Unused]()
    for courses, is_only in restrictions:
        placed = [placer.run(course, is_only=is_only) for course in courses]
        (required if is_only else forbidden).update(it for it in placed if isinstance(it, tuple))
        reasons = [it for it in placed if isinstance(it, Unused)]
        if len(reasons) == len(placed):
            unused[reasons[0]] += 1
    forbidden.update(_deviations(required, network))
    runs = [run for it in forbidden for run in ([it] if it[1:] else _ways_into(it[0], network))]
    return turns_of(dict.fromkeys(runs, FORBIDDEN_MS)), unused


def _deviations(required: set[Run], network: RoadNetwork) -> Iterator[Run]:
    """Yield each way of leaving the required runs. Of several from one edge, any will do."""
    permitted: dict[Run, set[int]] = defaultdict(set)
    for run in required:
        for count in range(1, len(run)):
            if run[:count] in required:
                break
            permitted[run[:count]].add(run[count])
    for start, edges in permitted.items():
        onward = edges_from(network, network.edge_to.item(start[-1]))
        yield from ((*start, edge) for edge in onward if edge not in edges)


def _ways_into(edge: int, network: RoadNetwork) -> list[Run]:
    """Close an edge whose own bend is a forbidden turn, since no car can get through it."""
    entries = np.flatnonzero(network.edge_to == network.edge_from[edge])
    return [(entry, edge) for entry in entries.tolist()]
