"""Makes the smallest network in which every spot where riders board is near a node.

The index grows faster than the number of nodes, so bends are kept only as the shape of an edge.
Long chains are then cut into equal pieces. To do that without a loop, all chains are laid end to
end along one tape, and everything about them is interpolated by the distance along it.
"""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int32s, Int64s
from tripfit.geo import MAX_LON
from tripfit_routing.maps.arithmetic import interpolated
from tripfit_routing.maps.chains import Chains, find_chains
from tripfit_routing.maps.layout import Layout
from tripfit_routing.maps.lines import places_in_runs
from tripfit_routing.maps.overhead import overhead_edges
from tripfit_routing.maps.segments import NO_SEGMENT, Segments, whole_ms
from tripfit_routing.network import RoadNetwork

_LONGEST_BOARDING_EDGE_M = 149.9  # Twice 75 m, less a margin for rounded coordinates.
_LONGEST_OTHER_EDGE_M = 10_000.0
_SHORTEST_STEP_M = 0.001  # Keeps the tape rising where two points coincide.
_DECIMALS = 7  # As in OpenStreetMap: about a centimetre.


class _Tape(NamedTuple):
    """The points of all chains, with running totals. Chain `c` is `first[c]` to `last[c]`."""

    first: Int64s
    last: Int64s
    point: Int64s
    at_m: Floats
    forward_ms: Floats
    backward_ms: Floats


class _Pieces(NamedTuple):
    """Stretches of the tape, and the nodes at their ends."""

    chain: Int64s
    from_m: Floats
    to_m: Floats
    from_node: Int64s
    to_node: Int64s


def simplified_network(segments: Segments) -> tuple[RoadNetwork, Layout]:
    """Turn sorted, strongly connected segments into a network, and tell where each went."""
    chains = find_chains(segments)
    tape = _lay_out(segments, chains)
    boardable = segments.boardable[chains.forward[chains.start[:-1]]]
    two_way = chains.backward[chains.start[:-1]] != NO_SEGMENT
    pieces = _cut(tape, np.where(boardable, _LONGEST_BOARDING_EDGE_M, _LONGEST_OTHER_EDGE_M))
    edges = _both_directions(pieces, np.flatnonzero(two_way[pieces.chain]))

    def gain(total: Floats) -> Floats:
        before, after = (interpolated(m, tape.at_m, total) for m in (edges.from_m, edges.to_m))
        return after - before

    lat, lon = _node_places(segments, tape, edges)
    shape_start, bends = _bends(tape, edges)
    is_forward = edges.from_m < edges.to_m
    layout = _layout(chains, tape, edges)
    network = RoadNetwork(
        lat=lat,
        lon=lon,
        edge_from=edges.from_node.astype(np.int32),
        edge_to=edges.to_node.astype(np.int32),
        edge_ms=whole_ms(np.where(is_forward, gain(tape.forward_ms), -gain(tape.backward_ms))),
        edge_m=np.abs(edges.to_m - edges.from_m),
        shape_start=shape_start,
        shape_lat=segments.lat[bends],
        shape_lon=segments.lon[bends],
        boarding_edges=_boarding_edges(boardable[edges.chain], overhead_edges(segments, layout)),
    )
    return network, layout


def _boarding_edges(is_boardable: Bools, overhead: Int64s) -> Int32s:
    streets = np.flatnonzero(is_boardable)
    on_the_ground = np.setdiff1d(streets, overhead)
    return (on_the_ground if len(on_the_ground) else streets).astype(np.int32)


def _layout(chains: Chains, tape: _Tape, edges: _Pieces) -> Layout:
    """Put the ways back on the tape's mirror image, so that every stretch rises."""
    ahead_m = np.column_stack([np.delete(tape.at_m, tape.last), np.delete(tape.at_m, tape.first)])
    is_two_way = chains.backward != NO_SEGMENT
    segment_m = np.empty((len(ahead_m) + is_two_way.sum(), 2))
    segment_m[chains.forward] = ahead_m
    segment_m[chains.backward[is_two_way]] = -ahead_m[is_two_way, ::-1]
    edge_m = np.column_stack([edges.from_m, edges.to_m])
    edge_m[edges.from_m > edges.to_m] *= -1
    order = np.argsort(edge_m[:, 0], kind="stable")
    return Layout(segment_m, edge_m[order], order)


def _lay_out(segments: Segments, chains: Chains) -> _Tape:
    start, forward = chains.start[:-1], chains.forward

    def running_total(steps: Floats) -> Floats:
        return np.cumsum(np.insert(steps, start, 1.0))  # Any gap will do between chains.

    return _Tape(
        first=start + np.arange(len(start)),
        last=chains.start[1:] + np.arange(len(start)),
        point=np.insert(segments.head[forward], start, segments.tail[forward[start]]),
        at_m=running_total(np.maximum(segments.length_m[forward], _SHORTEST_STEP_M)),
        forward_ms=running_total(segments.time_ms[forward]),
        backward_ms=running_total(segments.time_ms[chains.backward]),
    )


def _cut(tape: _Tape, longest_m: Floats) -> _Pieces:
    """Cut each chain into equal pieces. Junctions get the first node numbers, cuts the rest."""
    junctions, ends = np.unique(tape.point[[tape.first, tape.last]], return_inverse=True)
    origin, end = ends.reshape(2, -1)
    start_m, end_m = tape.at_m[tape.first], tape.at_m[tape.last]
    count = np.ceil((end_m - start_m) / longest_m).astype(np.int64)
    count = np.maximum(count, _fewest_pieces(origin, end, count))

    chain, place = places_in_runs(count)
    is_last = place == count[chain] - 1
    from_m = start_m[chain] + (end_m - start_m)[chain] * place / count[chain]
    from_node = np.where(place == 0, origin[chain], len(junctions) - 1 + np.cumsum(place > 0))
    to_m = np.where(is_last, end_m[chain], np.roll(from_m, -1))
    to_node = np.where(is_last, end[chain], np.roll(from_node, -1))
    return _Pieces(chain, from_m, to_m, from_node, to_node)


def _fewest_pieces(origin: Int64s, end: Int64s, count: Int64s) -> Int64s:
    """Keep a crescent from becoming a parallel edge, and a turning circle a loop."""
    pair = np.minimum(origin, end) << 32 | np.maximum(origin, end)
    uncut = np.flatnonzero((count == 1) & (origin != end))
    _, first_of_pair = np.unique(pair[uncut], return_index=True)
    fewest = np.where(origin == end, 3, 2)
    fewest[uncut[first_of_pair]] = 1
    return fewest


def _both_directions(pieces: _Pieces, two_way: Int64s) -> _Pieces:
    """Add the way back along two-way pieces, and sort as a network's edges are."""
    back = _Pieces(pieces.chain, pieces.to_m, pieces.from_m, pieces.to_node, pieces.from_node)
    both = _Pieces._make(np.append(a, b[two_way]) for a, b in zip(pieces, back, strict=True))
    order = np.lexsort((both.to_node, both.from_node))
    return _Pieces._make(column[order] for column in both)


def _node_places(segments: Segments, tape: _Tape, edges: _Pieces) -> tuple[Floats, Floats]:
    at_m = edges.from_m[np.unique(edges.from_node, return_index=True)[1]]
    lat = interpolated(at_m, tape.at_m, segments.lat[tape.point])
    lon = interpolated(at_m, tape.at_m, np.unwrap(segments.lon[tape.point], period=2 * MAX_LON))
    lat, lon = lat.round(_DECIMALS), ((lon + MAX_LON) % (2 * MAX_LON) - MAX_LON).round(_DECIMALS)
    # A run's files name a node by its place, so two decks of a bridge, or the two sides of a
    # bollard, are moved a centimetre apart.
    step = np.copysign(1 / 10**_DECIMALS, lat[0])
    while len(repeats := _repeated(lat, lon)):
        lat[repeats] = (lat[repeats] - step).round(_DECIMALS)
    return lat, lon


def _repeated(lat: Floats, lon: Floats) -> Int64s:
    return np.delete(np.arange(len(lat)), np.unique(lat + 1j * lon, return_index=True)[1])


def _bends(tape: _Tape, edges: _Pieces) -> tuple[Int64s, Int64s]:
    """Return where each edge's bends start, and all their points in driving order."""
    low = np.searchsorted(tape.at_m, np.minimum(edges.from_m, edges.to_m), side="right")
    high = np.searchsorted(tape.at_m, np.maximum(edges.from_m, edges.to_m), side="left")
    edge, place = places_in_runs(high - low)
    is_forward = (edges.from_m < edges.to_m)[edge]
    on_tape = np.where(is_forward, low[edge] + place, high[edge] - 1 - place)
    return np.append(0, np.cumsum(high - low)), tape.point[on_tape]
