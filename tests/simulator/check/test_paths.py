import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import floyd_warshall

from tripfit_simulator.check.paths import quickest_ms


def town_edges(rng, side, tunnels):
    """A grid with streets missing, random long links, and a slow ring that keeps it connected."""
    size = side * side
    edges = {(node, (node + 1) % size): 5_000 for node in range(size)}
    links = [(node, node + step) for node in range(size - side) for step in (1, side)]
    links += map(tuple, rng.integers(size, size=(tunnels, 2)).tolist())
    for a, b in [*links, *((b, a) for a, b in links)]:
        if a != b and rng.random() < 0.7:
            edges[a, b] = int(rng.integers(1, 1_000))
    return edges


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from([2, 12, 20]), st.integers(0, 20), st.booleans())
def test_every_pair_equals_floyd_warshall(network_of, seed, side, tunnels, all_in_one_place):
    size = side * side
    edges = town_edges(np.random.default_rng(seed), side, tunnels)
    places = [(0, 0) if all_in_one_place else divmod(node, side) for node in range(size)]
    network = network_of(places, edges)
    graph = csr_array((network.edge_ms, (network.edge_from, network.edge_to)))
    sources, targets = np.divmod(np.arange(size * size), size)
    assert np.array_equal(quickest_ms(network, sources, targets), floyd_warshall(graph).ravel())
