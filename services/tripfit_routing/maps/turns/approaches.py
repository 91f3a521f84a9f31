"""Splits nodes by the way in, so that a plain quickest route keeps every turn rule.

An approach is a node with as much of the way there as some rule asks about: nothing, the last edge,
or the last few. The index is built on approaches, and to the dispatcher each is a node.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Bools, Int32s, Int64s
from tripfit_routing.maps.lines import places_in_runs
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork, Turns

_Trail: TypeAlias = tuple[int, ...]  # Edges, in driving order.
_PAIR = 2


class Approaches(NamedTuple):
    """A strongly connected graph, sorted as a network is. Approaches to one node lie together."""

    map_node: Int32s
    edge_from: Int32s
    edge_to: Int32s
    edge_ms: Int32s  # With the turn into it.
    map_edge: Int32s


class _Moves(NamedTuple):
    """From each trail onto each edge that leaves its end. The first trails are the single edges."""

    node: Int64s  # By trail.
    trail: Int64s
    onto: Int64s
    to_trail: Int64s
    turn_ms: Int64s


def approaches_of(network: RoadNetwork) -> Approaches:
    """Return the graph that vehicles drive on. With no turn rules, it is the network itself."""
    if not len(network.turns.ms):
        nodes, edges = (np.arange(len(it), dtype=np.int32) for it in (network.lat, network.edge_ms))
        return Approaches(nodes, network.edge_from, network.edge_to, network.edge_ms, edges)
    moves = _moves(network)
    stand_in = _stand_ins(network, moves.node)
    is_open = (moves.turn_ms < FORBIDDEN_MS) & (stand_in[moves.trail] == moves.trail)
    tail, head = moves.trail, stand_in[moves.to_trail]
    is_kept = _in_largest_part(len(stand_in), tail[is_open], head[is_open])
    trails = np.flatnonzero(is_kept)[np.argsort(moves.node[is_kept], kind="stable")]
    number = np.zeros(len(stand_in), np.int64)
    number[trails] = np.arange(len(trails))
    kept = np.flatnonzero(is_open & is_kept[tail] & is_kept[head])
    kept = kept[np.argsort(number[tail[kept]], kind="stable")]
    edge_ms = network.edge_ms[moves.onto[kept]] + moves.turn_ms[kept]
    columns = moves.node[trails], number[tail[kept]], number[head[kept]], edge_ms, moves.onto[kept]
    return Approaches._make(column.astype(np.int32) for column in columns)


def _moves(network: RoadNetwork) -> _Moves:
    turns, edges = network.turns, len(network.edge_to)
    long_ms = _long_turns_ms(turns)
    trails = sorted({turn[:k] for turn in long_ms for k in range(_PAIR, len(turn))})
    numbers = {trail: edges + k for k, trail in enumerate(trails)}
    last_edge = np.append(np.arange(edges), np.array([it[-1] for it in trails], np.int64))
    node = network.edge_to[last_edge].astype(np.int64)
    first_out = np.searchsorted(network.edge_from, np.arange(len(network.lat) + 1))
    trail, place = places_in_runs(np.diff(first_out)[node])
    onto = first_out[node[trail]] + place
    # The move from trail `t` onto edge `e` is number `shift[t] + e`.
    shift = np.searchsorted(trail, np.arange(len(node))) - first_out[node]

    is_pair = np.diff(turns.start) == _PAIR
    first, second = (turns.edges[turns.start[:-1][is_pair] + k] for k in range(_PAIR))
    pair_ms = np.zeros(len(trail), np.int64)
    np.add.at(pair_ms, shift[first] + second, turns.ms[is_pair])
    moves = _Moves(node, trail, onto, onto.copy(), pair_ms[shift[last_edge[trail]] + onto])

    for known, number in numbers.items():
        if len(known) == _PAIR:
            moves.to_trail[shift[known[0]] + known[1]] = number
        for edge in range(first_out[node[number]], first_out[node[number] + 1]):
            endings = [(*known[k:], edge) for k in range(len(known))]  # The longest first.
            move = shift[number] + edge
            moves.turn_ms[move] += sum(long_ms.get(it, 0) for it in endings)
            moves.to_trail[move] = next((numbers[it] for it in endings if it in numbers), edge)
    return moves


def _long_turns_ms(turns: Turns) -> dict[_Trail, int]:
    found: dict[_Trail, int] = {}
    for turn in np.flatnonzero(np.diff(turns.start) > _PAIR):
        edges = tuple(turns.edges[turns.start[turn] : turns.start[turn + 1]].tolist())
        found[edges] = found.get(edges, 0) + turns.ms.item(turn)
    return found


def _stand_ins(network: RoadNetwork, node: Int64s) -> Int64s:
    """Let one edge stand for all that lead to its node and begin no turn rule."""
    turns = network.turns
    plain = np.setdiff1d(np.arange(len(network.edge_to)), turns.edges[turns.start[:-1]])
    _, first, group = np.unique(node[plain], return_index=True, return_inverse=True)
    stand_in = np.arange(len(node))
    stand_in[plain] = plain[first[group]]
    return stand_in


def _in_largest_part(count: int, tail: Int64s, head: Int64s) -> Bools:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(tail), np.int8), (tail, head)), (count, count))
    _, part = connected_components(links, connection="strong")
    return np.asarray(part == part[np.bincount(part)[part].argmax()])
