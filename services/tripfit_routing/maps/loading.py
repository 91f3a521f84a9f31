"""Chooses the reader for a map."""

from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from tripfit_routing.maps.folder import read_folder
from tripfit_routing.maps.place import Place
from tripfit_routing.maps.segments import (
    network_as_given,
    split_off_largest_part,
    whole_ms,
    without_repeats,
)
from tripfit_routing.network import RoadNetwork

MapSource: TypeAlias = str | Path | Place | RoadNetwork


def load_map(source: MapSource, *, speed_factor: float = 1.0) -> RoadNetwork:
    """Return the largest strongly connected part of a map."""
    if not isinstance(source, RoadNetwork):
        segments = without_repeats(read_folder(Path(str(source))))
        source = network_as_given(split_off_largest_part(segments)[0])
    return replace(source, edge_ms=whole_ms(source.edge_ms / speed_factor))
