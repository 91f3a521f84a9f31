"""How long whole commands take, with an empty cache and a full one. Versions take turns."""

import compileall
import gzip
import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from benchmarks.inputs import manhattan, manhattan_trips
from benchmarks.versions import Version, against_option, both

_CASES = ("simulate", "demo", "serve")
_REQUESTS = 10
_WARM_RUNS = 5
_FILES = {"trips.csv", "stops.csv", "summary.json", "report.html"}


class Took(NamedTuple):
    """The CPU time is that of all of a command's processes."""

    wall_s: float
    cpu_s: float


def timed(version: Version, folder: Path, *arguments: object) -> Took:
    """Run a command in a folder that holds its cache, until it ends or says that it is ready."""
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "tripfit_cli", *map(str, arguments)]
    settings = os.environ | version.settings | {"TRIPFIT_CACHE": str(folder / "cache")}
    before, began_s = os.times(), time.perf_counter()
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, env=settings, stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        serves = any("is ready" in line for line in process.stdout)
        if not serves:
            process.wait()
        wall_s = time.perf_counter() - began_s
        process.terminate()
        process.communicate()
    if process.returncode:
        sys.exit(f"{version.name} failed:\n{(folder / 'log').read_text()}")
    after = os.times()
    cpu_s = after.children_user + after.children_system
    return Took(wall_s, cpu_s - before.children_user - before.children_system)


def simulate(version: Version, folder: Path) -> Took:
    """Dispatch the first requests of the peak, and see that every file is written."""
    requests = folder.with_name("requests.csv")
    with gzip.open(manhattan_trips("peak"), "rt") as file:
        requests.write_text("".join(islice(file, 1 + _REQUESTS)))
    with TemporaryDirectory() as out:
        inputs = "--map", manhattan().absolute(), "--requests", requests
        fleet = "--vehicles", 10, "--capacity", 4
        took = timed(version, folder, "simulate", *inputs, *fleet, "--out", out)
        if missing := _FILES - {path.name for path in Path(out).iterdir()}:
            sys.exit(f"{version.name} did not write {', '.join(missing)}")
    return took


def one_round(case: str, versions: list[Version]) -> Iterator[tuple[str, Version, Took]]:
    """Yield what each version took in a first run, and then in any warm ones."""
    with TemporaryDirectory() as scratch:
        folders = {it: Path(scratch, str(number)) for number, it in enumerate(versions)}
        if case == "simulate":
            for title in ("First", *["Warm"] * _WARM_RUNS):
                for version, folder in folders.items():
                    yield f"{title} `simulate`, ten requests", version, simulate(version, folder)
            return
        serving = "--map", "demo", "--vehicles", 80, "--capacity", 6, "--port", 0
        for version, folder in folders.items():
            arguments = serving if case == "serve" else ()
            yield f"First `{case}`", version, timed(version, folder, case, *arguments)


@click.command(help=__doc__)
@against_option
@click.option("--runs", type=click.IntRange(min=1), default=3, show_default=True)
@click.option("--case", "cases", type=click.Choice(_CASES), multiple=True, default=_CASES)
def main(against: str, runs: int, cases: tuple[str, ...]) -> None:
    """Print the median times, and their ratios."""
    versions = both(against)
    for version in versions:  # As an installation does.
        for sources in version.settings["PYTHONPATH"].split(os.pathsep):
            compileall.compile_dir(sources, quiet=1)
    print(
        f"| Seconds | Wall, {against} | Wall, this | Ratio | CPU, {against} | CPU, this | Ratio |"
    )
    print(f"|---|{'--:|' * 6}")
    for case in cases:
        times = defaultdict(lambda: defaultdict(list))
        for run in range(runs):
            for title, version, took in one_round(case, list(versions)[:: -1 if run % 2 else 1]):
                times[title][version].append(took)
        for title, taken in times.items():
            old, new = (map(median, zip(*taken[it], strict=True)) for it in versions)
            cells = [f"{a:.1f} | {b:.1f} | {b / a:.2f}" for a, b in zip(old, new, strict=True)]
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
