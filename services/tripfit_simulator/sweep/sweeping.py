"""Runs a sweep, in rounds if it searches."""

from collections.abc import Sequence

from tripfit_simulator.batch import Case, Runner
from tripfit_simulator.day.fleet_file import Listed
from tripfit_simulator.sweep.days import Day
from tripfit_simulator.sweep.findings import Findings, Goal, Series, Trial
from tripfit_simulator.sweep.grid import Variant, names_of
from tripfit_simulator.sweep.search import next_sizes


def sweep(
    runner: Runner,
    days: Sequence[tuple[Day, Case]],
    variants: Sequence[Variant],
    sizes: Sequence[int],
    goal: Goal,
    *,
    search: bool,
) -> Findings:
    """Try each variant in each size on each day's usual case. A search goes on from there."""
    fleet = days[0][1].fleet
    most = len(fleet.vehicles) if isinstance(fleet, Listed) else None
    trials: dict[Variant, list[Trial]] = {it: [] for it in variants}
    wanted = [(it, size) for it in variants for size in sizes]
    while wanted:
        finished = dict(runner.run([it.case(day, size) for it, size in wanted for _, day in days]))
        for number, (variant, _) in enumerate(wanted):
            runs = [finished[number * len(days) + day] for day in range(len(days))]
            trials[variant].append(Trial(runs, goal))
            trials[variant].sort(key=lambda it: it.vehicles)
        wanted = [(it, size) for it in variants if search for size in next_sizes(trials[it], most)]
    names = names_of([it[-1].runs[0] for it in trials.values()])
    series = list(map(Series, names, trials.values()))
    return Findings(series, [day for day, _ in days], goal, search)
