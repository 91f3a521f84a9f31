"""The Manhattan data that benchmarks share."""

import os
import sys
from pathlib import Path

DEPOT = (40.7579634, -73.9855335)


def data_dir() -> Path:
    """Return the folder that `TRIPFIT_DATA` names, or stop."""
    folder = Path(os.environ.get("TRIPFIT_DATA", ""))
    if not (folder / "manhattan").is_dir():
        sys.exit("Set TRIPFIT_DATA to the folder that holds manhattan/; see docs/benchmarks.md.")
    return folder


def manhattan() -> Path:
    """Return the Manhattan network's folder."""
    return data_dir() / "manhattan" / "network"


def manhattan_trips(name: str) -> Path:
    """Return one of the sets of trips."""
    return data_dir() / "manhattan" / "trips" / f"{name}.csv.gz"
