"""The paper's claims, each tested setting by setting: `fitness` against `direction`."""

from collections.abc import Callable
from typing import NamedTuple

from tripfit_simulator.paper.plan import FLEETS, Results, Setting, Trial
from tripfit_simulator.paper.tables import CPU, DELAY, INDEX, SERVED, USED, WAIT, Metric

_FAR = 4
_EQUAL_PCT = 1.0  # Points. The paper calls "similar" a shortfall of up to 0.91.


class Claim(NamedTuple):
    """What is said, about which figure, and a test of fitness's value against direction's."""

    words: str
    metric: Metric
    holds: Callable[[float, float], bool]


class Verdict(NamedTuple):
    """In how many settings a claim holds, and of how many that it speaks of, by kind of fleet."""

    words: str
    counts: dict[str, tuple[int, int]]


_CLAIMS = (
    # The paper counts indices from 1.
    Claim(f"An index at least {_FAR} times lower", INDEX, lambda f, d: _FAR * (f + 1) <= d + 1),
    Claim("Less time per request", CPU, lambda f, d: f < d),
    Claim("Shorter waits", WAIT, lambda f, d: f < d),
    Claim("Shorter delays", DELAY, lambda f, d: f < d),
    Claim("As many served, to within a point", SERVED, lambda f, d: f >= d - _EQUAL_PCT),
    Claim("More vehicles used, where direction leaves some unused", USED, lambda f, d: f > d),
)


def verdicts(results: Results) -> list[Verdict]:
    """Judge each claim."""
    return [
        Verdict(claim.words, {name: _count(claim, results, each) for name, each in FLEETS.items()})
        for claim in _CLAIMS
    ]


def _count(claim: Claim, results: Results, settings: list[Setting]) -> tuple[int, int]:
    outcomes = []
    for setting in settings:
        fitness, direction = (
            results[Trial(setting, sorter)][claim.metric.key] for sorter in ("fitness", "direction")
        )
        applies = claim.metric != USED or direction < setting.vehicles
        if applies and None not in (fitness, direction):
            outcomes.append(claim.holds(fitness, direction))
    return sum(outcomes), len(outcomes)
