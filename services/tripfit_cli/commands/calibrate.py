"""`tripfit calibrate`."""

import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tripfit.errors import InputWarning
from tripfit_cli.options import gathered
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_cli.options.trips import file_options
from tripfit_simulator.calibration.records import RecordOptions, read_records

if TYPE_CHECKING:
    from tripfit_simulator.calibration.accuracy import Accuracy
    from tripfit_simulator.calibration.calibrating import Calibration

_NOTICEABLE_PCT = 0.5


@click.command("calibrate")
@map_options
@click.option(
    "--trips",
    type=Path,
    required=True,
    metavar="FILE",
    help="Trips that were driven, with their pick-up and drop-off times.",
)
@click.option(
    "--out",
    type=Path,
    required=True,
    metavar="FILE",
    help="The speeds file to write. A page about it goes beside it, ending in .html.",
)
@file_options
@gathered("options", RecordOptions)
def command(*, map_choice: MapChoice, trips: Path, out: Path, options: RecordOptions) -> None:
    """Learn speeds by road and by hour of the week from recorded trips."""
    from tripfit_simulator.calibration.calibrating import calibrate
    from tripfit_simulator.calibration.files import page_path, prepare_files, write_files

    if map_choice.speeds:
        msg = "calibrate starts from the map's own speeds. Leave out --speeds, and give --out."
        raise click.UsageError(msg, click.get_current_context())
    prepare_files(out, trips, map_choice.source)
    records = read_records(trips, options)
    network = replace(map_choice, speed_factor=1.0).load()  # What the file's factors multiply.
    factor = map_choice.speed_factor
    calibration = calibrate(network, records, speed_factor=factor, progress=sys.stderr.isatty())
    write_files(calibration, out)
    if factor != 1:
        text = (
            f"{out} takes the place of --speed-factor {factor:g}. Leave that out when you use it."
        )
        warnings.warn(text, InputWarning, stacklevel=1)
    _print(calibration)
    _line("Files", f"{out}, {page_path(out)}")


def _print(calibration: "Calibration") -> None:
    screened, trial, lately_pct = calibration.screened, calibration.trial, calibration.lately_pct
    used, rows = screened.drives.count, calibration.records.rows_read
    click.secho(f"Learned speeds from {used:,} of {rows:,} trips", bold=True)
    for reason, count, line in screened.set_aside:
        _line("Set aside", f"{count:,} {reason} (first on line {line:,})")
    if screened.not_needed:
        _line("Sampled", f"{screened.not_needed:,} more were not needed")
    if trial:
        _line("Held out", f"{len(trial.after.actual_ms):,} at random, to measure the error")
        _line("Before", _in_words(trial.before))
        _line("After", _in_words(trial.after))
    else:
        _line("Held out", "none of so few, so the error is not known")
    if abs(lately_pct) >= _NOTICEABLE_PCT:
        change = f"{abs(lately_pct):.1f}% {'longer' if lately_pct > 0 else 'shorter'}"
        _line("Lately", f"all times were then made {change}, to follow the last four weeks")


def _in_words(accuracy: "Accuracy") -> str:
    way = "long" if accuracy.bias_pct > 0 else "short"
    return f"median error {accuracy.error_pct:.1f}%, bias {abs(accuracy.bias_pct):.1f}% too {way}"


def _line(title: str, text: str) -> None:
    click.echo(f"  {title:<9} {text}")
