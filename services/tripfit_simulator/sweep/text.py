"""A sweep's findings as lines for a terminal."""

from collections.abc import Callable, Iterator

from tripfit_simulator.sweep.findings import Findings, Series, Trial

_Column = tuple[str, Callable[[Trial], str]]


def sections(found: Findings) -> Iterator[tuple[str, list[str]]]:
    """Yield headings with their lines: each series, then the smallest fleets, then the cheapest."""
    columns = list(_columns(found))
    for each in found.series:
        rows = [[title for title, _ in columns]]
        rows += [[cell(trial) for _, cell in columns] for trial in each.trials]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        yield each.name, ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    aim = f"serves {found.goal.target_pct:g}%{' on time' * found.in_traffic}{found.on_days}"
    answers = [line for each in found.series for line in _answer(found, each)]
    yield f"The smallest fleet that {aim}", answers
    if cheapest := found.cheapest:
        yield "The cheapest that does", [f"{cheapest[0].name}: {_cost(found, cheapest[1])}"]


def _columns(found: Findings) -> Iterator[_Column]:
    def mean(title: str, name: str, form: str) -> _Column:
        return title, lambda it: "" if (value := it.mean(name)) is None else form.format(value)

    yield mean("Vehicles", "vehicles", "{:,.0f}")
    yield mean("Served", "served_pct", "{:.1f}%")
    yield mean("Wait, s", "wait_mean_s", "{:.0f}")
    yield mean("Delay, s", "delay_mean_s", "{:.0f}")
    yield mean("Km driven", "driven_km", "{:,.0f}")
    if found.in_traffic:
        yield mean("Promises kept", "promises_kept_pct", "{:.1f}%")
        yield mean("Served on time", "served_on_time_pct", "{:.1f}%")
    yield mean("Hours", "vehicle_hours", "{:,.1f}")
    if found.is_priced:
        yield mean("Per trip", "cost_per_trip", "{:,.2f}")
    if len(found.days) > 1:
        yield "Lowest", lambda it: f"{it.share.low:.1f}%"
        yield "Highest", lambda it: f"{it.share.high:.1f}%"
        yield "Target met", lambda it: f"{it.days_met:,} of {len(it.runs):,}"


def _answer(found: Findings, series: Series) -> Iterator[str]:
    """Say which fleet is enough, and how much is known of others."""
    smallest, short = series.smallest, series.just_short
    if not smallest:
        yield f"{series.name}: none of those tried; the best is {_outcome(series.best)}"
        if rejected := series.best.rejected:
            yield f"  it rejects {', '.join(f'{count:,} {reason}' for reason, count in rejected)}"
    elif short:
        yield f"{series.name}: {_outcome(smallest)}; {_outcome(short)} falls short"
    else:
        yield f"{series.name}: {_outcome(smallest)}; no smaller fleet was tried"
    if series.relapses:
        yield f"  a larger fleet of {' or '.join(f'{it:,}' for it in series.relapses)} falls short"
    if need := found.need_of(series):
        yield f"  {need}"


def _outcome(trial: Trial) -> str:
    share = trial.share
    shown = f"{share.low:.1f} to {share.high:.1f}" if trial.runs[1:] else f"{share.mean:.1f}"
    return f"a fleet of {trial.vehicles:,} ({shown}%)"


def _cost(found: Findings, trial: Trial) -> str:
    text, is_spread = f"a fleet of {trial.vehicles:,}, at ", len(found.days) > 1
    if per_trip := trial.spread("cost_per_trip"):
        span = f" ({per_trip.low:,.2f} to {per_trip.high:,.2f})"
        text += f"{per_trip.mean:,.2f} per trip{span * is_spread} and "
    return text + f"{trial.mean('cost'):,.0f} in all{', on average' * is_spread}"
