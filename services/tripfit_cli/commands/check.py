"""`tripfit check`."""

from collections.abc import Iterator
from pathlib import Path

import click
from click.core import ParameterSource

from tripfit.errors import InputError
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_simulator.check import Kind, Violation, check_run
from tripfit_simulator.check.summary import read_summary

SHOWN_PER_KIND = 5


@click.command("check")
@map_options
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(map_choice: MapChoice, folder: Path) -> None:
    """Verify a run's files against the rules of dispatch.

    DIR is the folder that --out wrote, and the run's settings are read from it. The exit status
    is 0 if all is well, 1 if a rule is broken, and 2 if the input cannot be read.
    """
    context = click.get_current_context()
    if context.get_parameter_source("speed_factor") is ParameterSource.COMMANDLINE:
        _require_the_runs_speed(map_choice.speed_factor, folder)
    if not map_choice.turns and read_summary(folder).turns:
        msg = "--no-turns is given, but the run kept the turn rules. Leave it out."
        raise InputError(msg)
    violations = check_run(map_choice.source, folder, speeds=map_choice.speeds)
    click.echo("\n".join(_report(folder, violations)))
    context.exit(1 if violations else 0)


def _require_the_runs_speed(speed_factor: float, folder: Path) -> None:
    if speed_factor != (used := read_summary(folder).speed_factor):
        msg = f"--speed-factor is {speed_factor:g}, but the run used {used:g}. Leave it out."
        raise InputError(msg)


def _report(folder: Path, violations: list[Violation]) -> Iterator[str]:
    count = len(violations)
    yield f"{folder}: {f'{count:,}' if count else 'no'} violation{'' if count == 1 else 's'}."
    for kind in Kind:
        if found := [violation for violation in violations if violation.kind is kind]:
            yield f"\n{kind.replace('_', ' ')}: {len(found):,}"
            yield from (f"  {violation}" for violation in found[:SHOWN_PER_KIND])
            if len(found) > SHOWN_PER_KIND:
                yield f"  and {len(found) - SHOWN_PER_KIND:,} more"
