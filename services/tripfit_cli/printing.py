"""Results, for a person to read."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from tripfit_simulator.demand.drawing import Recipe
    from tripfit_simulator.paper.claims import Verdict
    from tripfit_simulator.sweep.findings import Findings

_LINES = {
    "Riders": "wait {wait_mean_s:.0f} s, delay {delay_mean_s:.0f} s, {shared_pct:.0f}% shared",
    "Vehicles": "{used_vehicles:,} of {vehicles:,} used, {driven_km:,.0f} km driven, "
    "{empty_km:,.0f} km of it empty",
}
_TRAFFIC_LINES = {  # Each is printed if the summary has its figure.
    "served_on_time_pct": ("On time", "{served_on_time_pct:.1f}% of all requests"),
    "late_mean_s": ("Late", "by {late_mean_s:.0f} s on average, and {late_max_s:.0f} s at most"),
    "traffic": ("Traffic", "drives take {traffic:.2f} times the map's time, on average"),
    "learned_pace": (
        "Learned",
        "{learned_pace:.2f} times the map's time, and a margin of {margin_s:.0f} s in ten minutes",
    ),
}
_FURTHER_LINES = {  # Likewise.
    "walked_pct": ("Walks", "{walked_pct:.0f}% walked; {walk_mean_s:.0f} s for each ride"),
    "riders_per_vehicle_hour": (
        "Hours",
        "{vehicle_hours:,.1f} vehicle hours, with {riders_per_vehicle_hour:.1f} riders in each",
    ),
    "distance_ratio": (
        "Distance",
        "{passenger_km:,.0f} passenger-km; {distance_ratio:.2f} times the km of all driving alone",
    ),
    "cost_per_trip": ("Cost", "{cost_per_trip:,.2f} per trip, and {cost:,.0f} in all"),
}


def print_summary(summary: dict[str, Any], folder: Path | None) -> None:
    """Print the share served, then why not more, then what it was like and what it took."""
    headline = "Served {served:,} of {requests:,} requests: {served_pct:.1f}%"
    if summary["served_by_direct_time_pct"] is not None:
        headline += " ({served_by_direct_time_pct:.1f}% by direct time)"
    click.secho(headline.format(**summary), bold=True)
    for title, key in (("Rejected", "rejected_by_reason"), ("Unusable", "unusable_by_reason")):
        for reason, count in summary[key].items():
            _line(title, f"{count:,} {reason}")
    _print_disruptions(summary)
    _print_present(summary, _TRAFFIC_LINES)
    if summary["served"]:
        for title, template in _LINES.items():
            _line(title, template.format(**summary))
    _print_present(summary, _FURTHER_LINES)
    _line(
        "Dispatch", "{ms_per_request:.3f} ms per request ({strategy}, {booking})".format(**summary)
    )
    if folder:
        _line("Files", str(folder))
    elif summary["unusable"]:
        _line("Files", "none; with --out DIR, unusable.csv lists those rows and their lines")


def _print_disruptions(summary: dict[str, Any]) -> None:
    for title, state in (("Cancelled", "cancelled"), ("No-shows", "no_show"), ("Failed", "failed")):
        if summary[state]:
            _line(title, f"{summary[state]:,}")
    if summary["delays"] or summary["breakdowns"]:
        _line("Trouble", "delays: {delays:,}, breakdowns: {breakdowns:,}".format(**summary))
    # Without disruptions or traffic, all are kept.
    if summary["promises"] and any(map(summary.get, ("delays", "breakdowns", "traffic"))):
        kept = "{promises_kept:,} of {promises:,} kept: {promises_kept_pct:.1f}%"
        _line("Promises", kept.format(**summary))


def _print_present(summary: dict[str, Any], lines: dict[str, tuple[str, str]]) -> None:
    for key, (title, template) in lines.items():
        if summary.get(key) is not None:
            _line(title, template.format(**summary))


def print_sweep(found: "Findings", folder: Path | None) -> None:
    """Print each fleet, then those that reach the target, then what no fleet could serve."""
    from tripfit_simulator.sweep.text import sections

    for heading, lines in sections(found):
        click.secho(heading, bold=True)
        for line in lines:
            click.echo(f"  {line}")
    if off_map := found.total("off_map"):
        requests = found.total("requests")
        _line("Off map", f"{off_map:,} of {requests:,} requests, which no fleet serves")
    for reason, count in found.unusable.items():
        _line("Unusable", f"{count:,} {reason}")
    if folder:
        _line("Files", str(folder))


def print_demand(recipe: "Recipe", counts: Sequence[int], mean_km: float, out: Path) -> None:
    """Print how many trips were drawn, and account for all that they were drawn from."""
    travel, several = recipe.travel, len(counts) > 1
    drawn = f"{len(counts):,} days of {min(counts):,} to " * several + f"{max(counts):,} trips"
    click.secho(f"Drew {drawn}", bold=True)

    def part(amount: float, items: int) -> str:
        whole = f"{travel.items:,} {travel.item_word}"
        return f"{amount:,.0f} {travel.amount_word} in {items:,} of {whole}"

    used = travel.items - sum(it.items for it in travel.left_out)
    _line("From", part(travel.amount, used) + f", by {travel.field}" * bool(travel.field))
    for each in travel.left_out:
        _line("Left out", f"{part(each.amount, each.items)}: {each.reason} ({each.example})")
    share = f"{100 * recipe.share:g}%" + ", there and back" * bool(recipe.returns)
    _line("Share", f"{share}, or {recipe.expected:,.0f} trips on an average day")
    _line("Length", f"{mean_km:.1f} km on average, as the crow flies")
    _line("Files" if several else "File", str(out))


def print_verdicts(verdicts: Sequence["Verdict"], folder: Path) -> None:
    """Print in how many settings each of the paper's claims holds."""
    width = max(len(verdict.words) for verdict in verdicts)
    fleets = "".join(f"{name:>11}" for name in verdicts[0].counts)
    click.secho(f"{'Settings in which a claim holds, by fleet':{width + 2}}{fleets}", bold=True)
    for words, counts in verdicts:
        cells = "".join(f"{held} of {tested}".rjust(11) for held, tested in counts.values())
        click.echo(f"  {words:{width}}{cells}")
    click.echo(f"Tables and figures: {folder / 'paper.html'}")


def _line(title: str, text: str) -> None:
    click.echo(f"  {title:<9} {text}")
