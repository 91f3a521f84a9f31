"""Orders nodes by how many quickest routes they cover, which is what keeps labels short.

Each round samples trees of the routes that no hub covers yet, then greedily takes the nodes that
lie on most of them. Trees shrink as hubs are added, so later rounds sample more of them.
"""

import heapq

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit_routing.indexing.forest import Forest, cover, routes_in, sample
from tripfit_routing.indexing.graph import Graph
from tripfit_routing.indexing.progress import stage
from tripfit_routing.indexing.threads import both

# The routes in each of a round's two forests, for each node of the map and at the least.
_ROUTES_PER_NODE, _FEWEST_ROUTES = 8, 200_000
_LEFT_UNCOVERED = 0.2  # A round ends here: the rest of its sample says little.


def hub_order(graphs: tuple[Graph, Graph], weight: Floats) -> Int64s:
    """Return all nodes, the most important first. Each stands for `weight` nodes of the map."""
    is_hub, weights = np.zeros(len(weight), np.bool_), np.rint(weight).astype(np.int64)
    random = np.random.default_rng(0)
    rounds = []
    with stage("ranking junctions", steps=len(weight), nodes=round(weight.sum())) as advance:
        while not is_hub.all():
            rounds.append(_take_hubs(_forests(graphs, weights, is_hub, random)))
            is_hub[rounds[-1]] = True
            advance(len(rounds[-1]))
    return np.concatenate(rounds)


def _forests(
    graphs: tuple[Graph, Graph], weight: Int64s, is_hub: Bools, random: np.random.Generator
) -> tuple[Forest, Forest]:
    """Sample routes from some nodes and to others. A heavier node is likelier to be among them."""
    left = np.flatnonzero(~is_hub)
    roots = left[np.argsort(random.exponential(size=(2, len(left))) / weight[left])]
    routes = max(_ROUTES_PER_NODE * int(weight.sum()), _FEWEST_ROUTES)
    return both(lambda way: sample(graphs[way], weight, is_hub, roots[way], routes))


def _take_hubs(forests: tuple[Forest, Forest]) -> Int64s:
    there, back = forests
    queue = [(-score, node) for node, score in enumerate((there.score + back.score).tolist())]
    heapq.heapify(queue)
    hubs, to_cover = [], (1 - _LEFT_UNCOVERED) * (routes_in(there) + routes_in(back))
    while to_cover > 0:
        key, node = heapq.heappop(queue)
        score = there.score.item(node) + back.score.item(node)
        if score < -key:  # Scores only fall, so stale ones can be mended lazily.
            heapq.heappush(queue, (-score, node))
            continue
        cover(there, node)
        cover(back, node)
        hubs.append(node)
        to_cover -= score
    return np.array(hubs)
