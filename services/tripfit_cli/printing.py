"""A run's summary, for a person to read."""

from pathlib import Path
from typing import Any

import click

_LINES = {
    "Riders": "wait {wait_mean_s:.0f} s, delay {delay_mean_s:.0f} s, {shared_pct:.0f}% shared",
    "Vehicles": "{used_vehicles:,} of {vehicles:,} used, {driven_km:,.0f} km driven, "
    "{empty_km:,.0f} km of it empty",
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
    if summary["served"]:
        for title, template in _LINES.items():
            _line(title, template.format(**summary))
    _line(
        "Dispatch", "{ms_per_request:.3f} ms per request ({strategy}, {booking})".format(**summary)
    )
    if folder:
        _line("Files", str(folder))
    elif summary["unusable"]:
        _line("Files", "none; with --out DIR, unusable.csv lists those rows and their lines")


def _line(title: str, text: str) -> None:
    click.echo(f"  {title:<9} {text}")
