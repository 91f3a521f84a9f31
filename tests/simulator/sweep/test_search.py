"""The search, on made-up runs of 1,000 requests. `served` is a function of the size and the day."""

import random

import pytest

from tripfit_simulator.sweep.findings import Goal, Series, Trial
from tripfit_simulator.sweep.search import next_sizes


def searched(served, *, days=1, confidence=90, most=None, used=lambda size: size):
    def run(size, day):
        count = min(served(size, day), 1000)
        shares = {"requests": 1000, "served": count, "served_pct": count / 10}
        return {"vehicles": size, "used_vehicles": used(size)} | shares

    trials, sizes = [], [1]
    while sizes:
        goal = Goal(95, confidence)
        trials += [Trial([run(size, day) for day in range(days)], goal) for size in sizes]
        trials.sort(key=lambda it: it.vehicles)
        sizes = next_sizes(trials, most)
    return Series("", trials)


@pytest.mark.parametrize("needed", [1, 2, 7, 64, 333, 5000])
def test_it_finds_the_size_in_few_runs(needed):
    found = searched(lambda size, _: 950 * size // needed)
    assert found.smallest.vehicles == needed
    assert len(found.trials) <= 8 + needed.bit_length() * 1.5


def test_it_looks_past_a_fleet_that_was_unlucky():
    # Halving alone goes 1, 8, 16, 12, 14, 13, and stops at 13.
    found = searched(lambda size, _: 960 if size == 10 or size > 12 else min(90 * size, 940))
    assert (found.smallest.vehicles, found.relapses) == (10, [11, 12])


@pytest.mark.parametrize("seed", range(30))
def test_with_noise_the_neighbours_and_the_extreme_days_are_all_settled(seed):
    def served(size, day):
        return 950 * size // (40 + 3 * day) + random.Random(f"{seed} {size} {day}").randint(-30, 30)

    found = searched(served, days=5, confidence=60)
    size, tried = found.smallest.vehicles, {it.vehicles for it in found.trials}
    assert sum(served(size, day) >= 950 for day in range(5)) >= 3
    assert tried >= {*range(size - 3, size + 3), min(filter(None, found.needs)) - 1}


def test_it_gives_up_when_more_vehicles_stand_idle():
    found = searched(lambda size, _: min(100 * size, 800), used=lambda size: min(size, 20))
    assert found.smallest is None
    assert found.trials[-1].vehicles < 100


def test_it_goes_to_the_end_of_a_fleet_file_and_no_further():
    found = searched(lambda size, _: 1000 * (size == 30), most=30, used=lambda _: 0)
    assert found.smallest.vehicles == found.trials[-1].vehicles == 30


@pytest.mark.parametrize(
    ("pct", "days", "needed"), [(90, 5, 5), (80, 5, 4), (70, 10, 7), (0, 3, 1), (66.7, 3, 3)]
)
def test_a_share_of_the_days_is_rounded_up(pct, days, needed):
    assert Goal(95, pct).needed(days) == needed


def test_the_cost_per_trip_of_several_days_is_their_cost_over_their_trips():
    runs = [{"cost": 100, "served": n, "cost_per_trip": 100 / n} for n in (10, 40)]
    assert Trial(runs, Goal(95, 90)).spread("cost_per_trip") == (4, 2.5, 10)
