"""Chooses which fleets to try next, so as to find the smallest that is enough with few runs.

One more vehicle changes every later decision, so it may serve fewer. Halving alone could therefore
stop above a fleet that is enough, or at one that was lucky.
"""

from collections.abc import Sequence

from tripfit_simulator.sweep.findings import Trial

_BELOW, _ABOVE = 3, 2  # So many sizes next to the answer are all tried.
_MOST_GROWTH = 8
_LEAST_GAIN_PCT = 0.1


def next_sizes(trials: Sequence[Trial], most: int | None) -> list[int]:
    """Return the sizes to try after these, which are in order, or none if the search is over.

    `most` is the number of vehicles in a fleet file.
    """
    found = next((it.vehicles for it in trials if it.is_enough), None)
    if found is None:
        return _larger(trials, most)
    days = len(trials[0].runs)
    wanted = _halfway(trials, trials[0].goal.needed(days))
    if not wanted:
        wanted = set(range(max(found - _BELOW, 1), found + _ABOVE + 1))
        wanted |= _halfway(trials, 1) | _halfway(trials, days)  # The easiest day, and the hardest.
    untried = wanted - {it.vehicles for it in trials}
    return sorted(it for it in untried if most is None or it <= most)


def _larger(trials: Sequence[Trial], most: int | None) -> list[int]:
    last = trials[-1]
    # A file's later vehicles may have other shifts, so only its end settles the matter.
    if last.vehicles == most or (most is None and _is_futile(trials)):
        return []
    # Each vehicle adds less than the one before, so the answer is rarely below this proportion.
    growth = min(max(last.goal.target_pct / max(last.share.mean, 1), 2), _MOST_GROWTH)
    size = int(growth * last.vehicles)
    return [min(size, most or size)]


def _is_futile(trials: Sequence[Trial]) -> bool:
    """Tell whether twice as many vehicles gained nothing, and half of them were never used."""
    last = trials[-1]
    halves = [it.share.mean for it in trials if 2 * it.vehicles <= last.vehicles]
    is_idle = all(2 * run["used_vehicles"] <= last.vehicles for run in last.runs)
    return bool(halves) and is_idle and last.share.mean < max(halves) + _LEAST_GAIN_PCT


def _halfway(trials: Sequence[Trial], days: int) -> set[int]:
    """Halve the gap below the first fleet that meets the target on so many days, if it has one."""
    below = 0
    for it in trials:
        if it.days_met >= days:
            return {(below + it.vehicles) // 2} - {below}
        below = it.vehicles
    return set()
