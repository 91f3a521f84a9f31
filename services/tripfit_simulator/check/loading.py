"""Loads the map as the run had it: with its turn rules, its speeds and its speed factor."""

import warnings
from contextlib import suppress
from pathlib import Path

from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps import MapSource, load_map
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.check.summary import Summary


def load_network(
    source: MapSource, folder: Path, summary: Summary, speeds: str | Path | None
) -> RoadNetwork:
    """Return the network to check a run against. Given `speeds` take the place of the run's."""
    roads = load_map(source, turns=summary.turns, footways=summary.has_walks)
    had_speeds = summary.speeds is not None or summary.speeds_hash is not None
    if had_speeds and speeds is None and roads.week is None:
        return _with_the_runs_speeds(roads, folder, summary)
    network = _timed(roads, summary, None if roads.week else speeds)
    week = network.week
    if week and (had_speeds or speeds is not None) and week.digest != summary.speeds_hash:
        used = f"other speeds, from {summary.speeds}" if summary.speeds else "no speeds file"
        message = f"{week.file or 'The map'}: the run used {used}, but is checked against these."
        warnings.warn(message, InputWarning, stacklevel=3)
    return network


def _with_the_runs_speeds(roads: RoadNetwork, folder: Path, summary: Summary) -> RoadNetwork:
    recorded = Path(summary.speeds or "")
    for path in (recorded, folder / recorded.name):
        with suppress(InputError, OSError):  # Some other file has taken its name.
            network = _timed(roads, summary, path) if path.is_file() else roads
            if network.week and network.week.digest == summary.speeds_hash:
                return network
    msg = (
        f"{folder / 'summary.json'}: the run used the speeds file {summary.speeds!r}, which is "
        "missing or has changed. Give it with --speeds."
    )
    raise InputError(msg)


def _timed(roads: RoadNetwork, summary: Summary, speeds: str | Path | None) -> RoadNetwork:
    return load_map(roads, speed_factor=summary.speed_factor, turns=summary.turns, speeds=speeds)
