"""Runs the trials, keeping each result at once, so that an interrupted experiment resumes."""

import hashlib
import json
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tripfit.cache import written_whole
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.batch import Case, Runner, Summary


def run_trials(
    network: RoadNetwork,
    cases: dict[Path, Case],
    *,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Summary]:
    """Return each case's summary: from its file, if that was made from the same inputs."""
    inputs = {path: _fingerprint(network, case) for path, case in cases.items()}
    missing = [path for path in cases if _stored(path).get("inputs") != inputs[path]]
    with closing(Runner(network, jobs, progress=progress)) as runner:
        for number, summary in runner.run([cases[path] for path in missing]):
            path = missing[number]
            with written_whole(path) as draft:
                draft.write_text(json.dumps(summary | {"inputs": inputs[path]}, indent=2) + "\n")
    return [_stored(path) for path in cases]


def _stored(path: Path) -> Summary:
    try:
        summary = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return summary if isinstance(summary, dict) else {}


def _fingerprint(network: RoadNetwork, case: Case) -> str:
    trips = case.trips
    digest = hashlib.sha256(f"{version('tripfit')} {case.fleet} {case.settings}".encode())
    digest.update(network.week.digest.encode() if network.week else b"")
    for column in (
        *(network.lat, network.lon, network.edge_from, network.edge_to, network.edge_ms),
        *(network.turns.edges, network.turns.ms),
        *(trips.pickup_ms, trips.pickup_lat, trips.pickup_lon),
        *(trips.dropoff_lat, trips.dropoff_lon),
    ):
        digest.update(np.ascontiguousarray(column).data)
    return digest.hexdigest()[:32]
