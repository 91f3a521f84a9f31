"""What calibration learns."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from benchmarks.calibration import MAY_MS, calibrated, manhattan_2016, plausible
from tests.simulator.calibration.driven import MONDAY_MS, RUSH, TOWN, TRUTH, driven, records_of
from tests.support.networks import random_network
from tripfit.roads.traffic import arrival_ms
from tripfit.times import DAY_MS, HOUR_MS
from tripfit_routing.indexing.calendar import traffic_of
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.maps.turns.u_turns import with_u_turns
from tripfit_routing.network import FORBIDDEN_MS, NO_TURNS, Turns
from tripfit_simulator.calibration.accuracy import accuracy_of
from tripfit_simulator.calibration.calibrating import calibrate
from tripfit_simulator.calibration.drives import Drives
from tripfit_simulator.calibration.routes import quickest_routes
from tripfit_simulator.calibration.week import ms_by_hour, stretched_ms

pytestmark = pytest.mark.filterwarnings("ignore:.*speeds are rough")


def against_the_truth(drives, town=TOWN):
    return accuracy_of(calibrated(town, records_of(drives)), driven(500, noise=0, seed=9))


@pytest.mark.parametrize("turns", [NO_TURNS, with_u_turns(TOWN).turns], ids=["no turns", "turns"])
def test_known_traffic_is_recovered(turns):
    learned = calibrated(replace(TOWN, turns=turns), records_of(driven(3000)))
    accuracy, hours = accuracy_of(learned, driven(500, noise=0, seed=9)), learned.week.speeds
    assert accuracy.error_pct < 4
    assert abs(accuracy.bias_pct) < 1.5
    assert np.take(hours, RUSH).mean() / np.median(hours) == pytest.approx(0.5, abs=0.05)
    assert hours[5 * 24 + 7] / np.median(hours) == pytest.approx(1, abs=0.1)  # Saturday.


def test_meters_left_running_do_not_mislead():
    drives = driven(2000)
    drives.dropoff_ms[::20] += HOUR_MS
    assert against_the_truth(drives).error_pct < 5


@pytest.mark.parametrize("count", [1, 10])
def test_a_few_trips_move_all_roads_and_hours_together(count):
    learned = calibrated(TOWN, records_of(driven(count)))
    assert min(learned.week.speeds) > 0.7
    assert learned.edge_ms.max() < 2 * learned.edge_ms.min()
    assert against_the_truth(driven(count)).error_pct < 35  # The map's is about 47.


def test_a_day_with_no_trips_follows_the_days_like_it():
    hours = calibrate(TOWN, records_of(driven(2000, days=3))).speeds.hours
    thursday = hours[3 * 24 :]
    assert thursday[7] / thursday[13] == pytest.approx(0.5, abs=0.1)


def test_speeds_follow_the_last_four_weeks():
    drives = driven(3000, days=112)
    is_late = drives.pickup_ms > MONDAY_MS + 84 * DAY_MS
    drives.dropoff_ms[is_late] += drives.took_ms[is_late] // 5
    assert against_the_truth(drives).bias_pct == pytest.approx(20, abs=4)


def test_trips_held_out_are_not_learned_from():
    drives = driven(100, noise=0)
    noise = np.exp(np.random.default_rng(0).normal(0, 0.3, 100))
    drives = drives._replace(dropoff_ms=drives.pickup_ms + (drives.took_ms * noise).astype(int))
    first = calibrate(TOWN, records_of(drives))
    is_held = np.isin(drives.took_ms, first.trial.after.actual_ms)
    drives.dropoff_ms[is_held] += 1000
    second = calibrate(TOWN, records_of(drives))
    assert is_held.sum() == 20
    assert second.trial.after.predicted_ms.tolist() == first.trial.after.predicted_ms.tolist()
    assert second.speeds != first.speeds


@pytest.mark.parametrize("seed", range(5))
def test_routes_are_the_quickest_that_keep_the_turn_rules(seed):
    rng = random.Random(seed)
    town = random_network(rng, 25, lambda: rng.randint(1, 200))
    firsts = rng.sample(range(len(town.edge_to)), 8)
    pairs = [(it, np.searchsorted(town.edge_from, town.edge_to[it])) for it in firsts]
    costs_ms = np.array([FORBIDDEN_MS] + [90_000] * 7, np.int32)
    town = replace(town, turns=Turns(2 * np.arange(9), np.ravel(pairs).astype(np.int32), costs_ms))
    ways, graph = approaches_of(town), nx.DiGraph()
    graph.add_weighted_edges_from(zip(ways.edge_from, ways.edge_to, ways.edge_ms, strict=True))
    plain = {}
    for a, times_ms in nx.all_pairs_dijkstra_path_length(graph):
        for b, ms in times_ms.items():
            ends = ways.map_node[a], ways.map_node[b]
            plain[ends] = min(plain.get(ends, ms), ms)
    origin, destination = np.array(list(plain), np.int64).T
    routes = quickest_routes(town, Drives(origin, destination, origin, origin))
    assert routes.total_ms.tolist() == list(plain.values())
    assert set((routes.total_ms - routes.edges @ town.edge_ms) % 90_000) == {0}


def test_drives_are_stretched_as_the_dispatcher_does():
    rng, traffic = np.random.default_rng(0), traffic_of(TRUTH.week)
    leaves_ms, drive_ms = driven(300).pickup_ms, rng.integers(1, 3 * HOUR_MS, 300)
    ends_ms = np.array([arrival_ms(traffic, *it) for it in zip(leaves_ms, drive_ms, strict=True)])
    took_ms = stretched_ms(drive_ms / 1, leaves_ms, TRUTH.week)
    assert took_ms == pytest.approx(ends_ms - leaves_ms, abs=3)
    hours = ms_by_hour(Drives(leaves_ms, leaves_ms, leaves_ms, ends_ms), TRUTH.week.timezone)
    assert hours @ np.array(TRUTH.week.speeds) == pytest.approx(drive_ms, abs=3)


def test_new_yorks_early_summer_is_predicted_from_its_winter(data_dir):
    network, records = manhattan_2016(data_dir)
    drives, is_plausible = plausible(network, records)
    is_early = records.pickup_ms < MAY_MS
    later = drives.take(is_plausible & ~is_early)
    few = np.flatnonzero(is_early & is_plausible)[:1000]
    from_all, from_few = (
        accuracy_of(calibrated(network, records.take(rows)), later) for rows in (is_early, few)
    )
    assert from_all.error_pct <= 20
    assert abs(from_all.bias_pct) <= 5
    assert from_few.error_pct <= 23
