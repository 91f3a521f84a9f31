"""Gives a network the speeds of a speeds file."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from tripfit.arrays import Floats
from tripfit_routing.maps.segments import whole_ms
from tripfit_routing.network import FORBIDDEN_MS, HOURS_PER_WEEK, RoadNetwork, Week


def with_speeds(network: RoadNetwork, path: Path) -> RoadNetwork:
    """Return the network with the times of the file's quickest hour, and with its week."""
    content = path.read_bytes()
    given = json.loads(content)
    hours = np.resize(np.array(given["hours"], np.float64), HOURS_PER_WEEK)
    top = float(hours.max())
    week = Week(
        speeds=tuple((hours / top).tolist()),
        timezone=given.get("timezone"),
        file=str(path),
        digest=hashlib.sha256(content).hexdigest()[:32],
    )
    return replace(sped_up(network, top, top), week=week)


def sped_up(network: RoadNetwork, edge_factor: float | Floats, turn_factor: float) -> RoadNetwork:
    """Multiply the speed on each edge, and in all turns."""
    turns = network.turns
    is_timed = (turns.ms > 0) & (turns.ms < FORBIDDEN_MS)
    turns = turns._replace(ms=np.where(is_timed, whole_ms(turns.ms / turn_factor), turns.ms))
    return replace(network, edge_ms=whole_ms(network.edge_ms / edge_factor), turns=turns)
