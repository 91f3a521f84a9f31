"""Tiny networks with turn rules, and a busy day on one."""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from tests.support.day import Day
from tests.support.networks import grid
from tests.support.traffic import random_week
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.network import FORBIDDEN_MS, Turns


def links_of(network):
    return list(zip(network.edge_from.tolist(), network.edge_to.tolist(), strict=True))


def with_turns(network, turns_s):
    """Give each run of nodes its extra seconds, or forbid it with None."""
    numbers = {link: edge for edge, link in enumerate(links_of(network))}
    turns = Turns(
        np.array([0, *accumulate(len(nodes) - 1 for nodes in turns_s)], np.int64),
        np.array([numbers[link] for nodes in turns_s for link in pairwise(nodes)], np.int32),
        np.array([FORBIDDEN_MS if s is None else 1000 * s for s in turns_s.values()], np.int32),
    )
    return replace(network, turns=turns)


def u_turns_s(network, seconds):
    return {(a, b, a): seconds for a, b in links_of(network)}


def random_turns_s(rng, network):
    """Make U-turns slow and forbid a few short runs, but leave every edge in reach."""
    links, turns_s = links_of(network), u_turns_s(network, 90)
    for _ in range(8):
        run = rng.choice(links)
        for _ in range(rng.randint(1, 3)):
            run += (rng.choice([b for a, b in links if a == run[-1]]),)
        usable = approaches_of(with_turns(network, turns_s | {run: None})).map_edge
        if len(set(usable.tolist())) == len(links):
            turns_s[run] = None
    return turns_s


def busy_town(rng, *, traffic=False, turns_s=None):
    """Return a finished day of all kinds of request on a grid of 4 by 3, with turn rules."""
    network = with_turns(grid(4, 3), turns_s or random_turns_s(rng, grid(4, 3)))
    if traffic:
        network = replace(network, week=random_week(rng))
    rules = {"rebalance": True, "reoptimise": True, "lock_s": 10, "boarding_s": 20, "window_s": 900}
    day = Day(network, strategy=rng.choice(["fitness", "exact"]), **rules)
    for name in "abc":
        day.add(name, rng.randrange(12), shift=(None, 20_000), home=rng.randrange(12))
    for number in range(25):
        day.until(day.now_s + rng.randrange(300))
        time = rng.choice([{}, {"at_s": day.now_s + 700}, {"by_s": day.now_s + 2400}])
        limit_s = rng.choice([None, None, 400, 900])
        day.book(f"r{number}", rng.randrange(12), rng.randrange(12), max_ride_s=limit_s, **time)
    day.until(30_000)
    return day
