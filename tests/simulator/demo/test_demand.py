import csv
from datetime import UTC, datetime, timedelta, timezone

import networkx as nx
import numpy as np
import pytest

from tests.routing.maps.drawn import place
from tripfit.errors import InputError
from tripfit.geo import to_xyz_m
from tripfit_routing.maps import load_map
from tripfit_simulator.demo import demo_town, generate_demand, write_requests

MIDNIGHT = datetime(2026, 3, 2)
MIDNIGHT_MS = MIDNIGHT.replace(tzinfo=UTC).timestamp() * 1000


def grid(columns, rows, block_m):
    graph = nx.grid_2d_graph(columns, rows)
    for (column, row), data in graph.nodes(data=True):
        data["y"], data["x"] = place(column * block_m, row * block_m)
    nx.set_edge_attributes(graph, 30, "travel_time")
    return load_map(graph)


def trips_m(demand):
    return np.linalg.norm(to_xyz_m(*demand[1:3]) - to_xyz_m(*demand[3:5]), axis=1)


def test_a_day_is_sorted_and_has_rush_hours_and_hot_spots():
    town = demo_town()
    demand = generate_demand(town, requests=20_000, start=MIDNIGHT, hours=24)
    assert (np.diff(demand.pickup_ms) >= 0).all()
    by_hour = np.bincount(((demand.pickup_ms - MIDNIGHT_MS) // 3_600_000).astype(int))
    assert len(by_hour) == 24
    assert min(by_hour[8], by_hour[17]) > 1.5 * by_hour[11] > 5 * by_hour[2]
    _, by_node = np.unique(demand.dropoff_lat + 1j * demand.dropoff_lon, return_counts=True)
    assert by_node.max() > 5 * np.median(by_node)
    assert np.isin(demand.pickup_lat, town.lat).all()


def test_the_seed_alone_decides():
    first, same, other = (
        generate_demand(demo_town(), requests=50, start=MIDNIGHT, hours=1, seed=seed)
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, same)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("shape", [(60, 60, 700), (300, 1, 200), (40, 40, 3000)])
def test_trips_stay_local_on_a_large_map(shape):
    lengths_m = trips_m(generate_demand(grid(*shape), requests=2000, start=MIDNIGHT, hours=1))
    assert 1500 < np.median(lengths_m) < 5000
    assert np.percentile(lengths_m, 99) < 12_000


@pytest.mark.parametrize("requests", [0, 100])
def test_even_two_nodes_make_trips_that_go_somewhere(requests):
    demand = generate_demand(grid(2, 1, 50), requests=requests, start=MIDNIGHT, hours=0.01)
    assert trips_m(demand) == pytest.approx([50] * requests)


def test_a_zoned_start_gives_true_instants():
    start = MIDNIGHT.replace(hour=2, tzinfo=timezone(timedelta(hours=2)))
    demand = generate_demand(grid(2, 1, 50), requests=10, start=start, hours=1)
    assert MIDNIGHT_MS <= demand.pickup_ms[0] <= demand.pickup_ms[-1] < MIDNIGHT_MS + 3_600_000


@pytest.mark.parametrize(("requests", "hours"), [(-1, 1), (10**9, 1), (1, 0), (1, float("nan"))])
def test_absurd_amounts_are_refused(requests, hours):
    with pytest.raises(InputError, match="Give a number"):
        generate_demand(grid(2, 1, 50), requests=requests, start=MIDNIGHT, hours=hours)


def test_the_request_file_holds_the_same_values(tmp_path):
    demand = generate_demand(demo_town(), requests=20, start=MIDNIGHT, hours=1)
    write_requests(demand, tmp_path / "requests.csv")
    rows = list(csv.DictReader((tmp_path / "requests.csv").read_text().splitlines()))
    since = [datetime.fromisoformat(row["pickup_time"]) - MIDNIGHT for row in rows]
    assert [MIDNIGHT_MS + t // timedelta(milliseconds=1) for t in since] == list(demand.pickup_ms)
    for name in demand._fields[1:]:
        assert [float(row[name]) for row in rows] == list(getattr(demand, name))
