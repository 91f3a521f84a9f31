"""Times importing a map and building its index, each in a fresh process with compiled kernels."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

# Nothing heavy is imported here, as a child's peak memory counts that of its parent at the start.
from benchmarks.inputs import data_dir, manhattan
from benchmarks.versions import THIS, Version, both

_RSS_PER_MB = 10**6 if sys.platform == "darwin" else 10**6 / 1024
# This runs in earlier versions too, which know no turns.
_BUILD = """
import inspect, sys
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.maps import load_map

path, turns = sys.argv[1:]
knows_turns = "turns" in inspect.signature(load_map).parameters
network = load_map(path, **{"turns": turns == "turns"} if knows_turns else {})
if turns == "U-turns":
    from tripfit_routing.maps.turns.u_turns import with_u_turns
    network = with_u_turns(network)
roads = snapshot_of(network).roads
print(len(roads.xyz_m), len(roads.entries) / (len(roads.label_start) - 1), roads.entries.nbytes)
"""
_HEADER = ("Map", "Version", "Nodes", "Wall s", "CPU s", "Peak MB", "Labels MB", "Hubs a label")


class Figures(NamedTuple):
    """What one whole process took, and what it made."""

    nodes: float
    wall_s: float
    cpu_s: float
    peak_mb: float
    labels_mb: float
    hubs_per_label: float


class Builder:
    """A version of tripfit, with a cache of its own."""

    def __init__(self, version: Version, cache: Path) -> None:
        self.name, self._cache = version.name, cache
        self._env = os.environ | version.settings | {"TRIPFIT_CACHE": str(cache)}
        self.build(manhattan(), "no turns")  # Compiles the kernels.

    def build(self, path: Path, turns: str) -> Figures:
        """Import a map and index it, with neither in the cache."""
        for kind in ("maps", "indexes"):
            shutil.rmtree(self._cache / kind, ignore_errors=True)
        command, began_s = [sys.executable, "-c", _BUILD, path, turns], time.perf_counter()
        with subprocess.Popen(command, env=self._env, stdout=subprocess.PIPE) as child:
            _, status, usage = os.wait4(child.pid, 0)
            wall_s, printed = time.perf_counter() - began_s, child.communicate()[0]
        if status:
            sys.exit(f"Indexing {path} failed.")
        nodes, hubs, size = map(float, printed.split())
        cpu_s = usage.ru_utime + usage.ru_stime
        return Figures(nodes, wall_s, cpu_s, usage.ru_maxrss / _RSS_PER_MB, size / 10**6, hubs)


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _compare(title: str, path: Path, turns: str, builders: list[Builder], runs: int) -> None:
    """Take turns, so that a busy spell on the machine slows all alike, and print the medians."""
    if turns != "no turns":
        builders = builders[:1]
    rounds = [[it.build(path, turns) for it in builders] for _ in range(runs)]
    rows = [Figures(*map(median, zip(*it, strict=True))) for it in zip(*rounds, strict=True)]
    for name, row in zip((it.name for it in builders), rows, strict=True):
        _print_row(f"{title}, {turns}", name, f"{row.nodes:,.0f}", *(f"{x:,.1f}" for x in row[1:]))
    if len(rows) > 1:
        ratios = [f"{this / earlier:.2f}" for this, earlier in zip(*rows, strict=True)]
        _print_row("", "ratio", "", *ratios[1:])


@click.command(help=__doc__)
@click.option("--tiles", "sides", multiple=True, default=[2], help="Tile N by N. [default: 2]")
@click.option("--u-turns", is_flag=True, help="Build each tiled map with costs for U-turns too.")
@click.option("--against", help="A commit to compare with, where there are no turns.")
@click.option("--runs", type=click.IntRange(min=1), default=1, show_default=True)
def main(sides: tuple[int, ...], against: str | None, runs: int, *, u_turns: bool) -> None:
    """Build Mannheim-Heidelberg without turns, with them, and tiled."""
    region = data_dir() / "maps" / "mannheim-heidelberg.osm.pbf"
    versions = reversed(both(against)) if against else [THIS]
    with tempfile.TemporaryDirectory() as folder:
        builders = [Builder(it, Path(folder) / it.name) for it in versions]
        _print_row(*_HEADER)
        _print_row(*["---"] * len(_HEADER))
        for turns in ("no turns", "turns"):
            _compare("Mannheim-Heidelberg", region, turns, builders, runs)
        for side in sides:
            tiled = Path(folder) / "tiled"
            command = [sys.executable, "-m", "benchmarks.tiling", region, str(side), tiled]
            subprocess.run(command, cwd=THIS.folder, check=True)
            for turns in ("no turns", "U-turns")[: 1 + u_turns]:
                _compare(f"Tiled {side} by {side}", tiled, turns, builders, runs)


if __name__ == "__main__":
    main()
