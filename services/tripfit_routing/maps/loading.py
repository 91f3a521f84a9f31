"""Chooses the reader for a map, and applies what is common to all of them."""

from __future__ import annotations

import hashlib
import logging
import pickle
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from tripfit.errors import InputError, InputWarning
from tripfit.gis import digest
from tripfit_routing.maps.files import check_is_file, read_file
from tripfit_routing.maps.folder import is_lines, read_folder
from tripfit_routing.maps.footways import read_footways
from tripfit_routing.maps.imported import CUT_OFF_KM, TRAPPED_KM, ImportedMap, assemble
from tripfit_routing.maps.map_cache import cached
from tripfit_routing.maps.place import Place, chosen_servers, read_place
from tripfit_routing.maps.segments import road_km
from tripfit_routing.maps.speeds import sped_up, with_speeds
from tripfit_routing.network import NO_TURNS, RoadNetwork

if TYPE_CHECKING:
    import networkx as nx

MapSource: TypeAlias = "str | Path | Place | RoadNetwork | nx.Graph[Any]"

_SLOWEST_FACTOR, _FASTEST_FACTOR = 0.05, 10.0
_ALARMING_SHARE = 1 / 3

_log = logging.getLogger(__name__)


def load_map(
    source: MapSource,
    *,
    speed_factor: float = 1.0,
    speeds: str | Path | None = None,
    turns: bool = True,
    footways: bool = False,
) -> RoadNetwork:
    """Return the largest strongly connected part of a map that a car may drive.

    `source` is a folder with nodes.csv and edges.csv, an OpenStreetMap or GraphML file, a file of
    lines, a networkx graph, a `Place`, or a network. `speeds` names a speeds file, and every speed
    is then multiplied by `speed_factor`. With `turns` off, the map's turn rules are left out.
    With `footways`, the network has the ways that riders may walk.
    """
    imported = import_map(
        source, speed_factor=speed_factor, speeds=speeds, turns=turns, footways=footways
    )
    network = imported.network
    if lost_km := sum(imported.dropped.get(reason, 0) for reason in (CUT_OFF_KM, TRAPPED_KM)):
        share = lost_km / (lost_km + road_km(network.edge_from, network.edge_to, network.edge_m))
        if share > _ALARMING_SHARE:
            _log.warning(
                "%.0f%% of the map's roads are cut off from the rest, and are not used. "
                "'tripfit map' shows which.",
                100 * share,
            )
    return network


def import_map(
    source: MapSource,
    *,
    speed_factor: float = 1.0,
    speeds: str | Path | None = None,
    turns: bool = True,
    footways: bool = False,
) -> ImportedMap:
    """Do as `load_map` does, and tell what was dropped and assumed."""
    if not _SLOWEST_FACTOR <= speed_factor <= _FASTEST_FACTOR:
        msg = (
            f"The speed factor is {speed_factor:g}. Give a number from {_SLOWEST_FACTOR:g} to "
            f"{_FASTEST_FACTOR:g}: 0.5 halves every speed."
        )
        raise InputError(msg)
    imported = _import(source, turns=turns)
    if imported.remark:
        name = source if isinstance(source, str | Path | Place) else "The graph"
        warnings.warn(f"{name}: {imported.remark}", InputWarning, stacklevel=3)
    if footways and (network := imported.network).footways is None:  # Before speeds change.
        path = Path(source).expanduser() if isinstance(source, str | Path) else None
        imported = replace(
            imported, network=replace(network, footways=read_footways(path, network))
        )
    if speeds is not None:
        imported = replace(imported, network=with_speeds(imported.network, Path(speeds)))
    if speed_factor != 1:
        imported = replace(imported, network=sped_up(imported.network, speed_factor, speed_factor))
    return imported


def _import(source: MapSource, *, turns: bool) -> ImportedMap:
    if isinstance(source, RoadNetwork):
        return ImportedMap(network=source if turns else replace(source, turns=NO_TURNS))
    if isinstance(source, str | Path):
        return _import_path(Path(source).expanduser(), turns=turns)
    if isinstance(source, Place):
        identity = f"{source} from {chosen_servers()}"
        return cached(identity, lambda: assemble(read_place(source), str(source)))
    return _import_graph(source)


def _import_path(path: Path, *, turns: bool) -> ImportedMap:
    with suppress(MemoryError):  # Leaving the block frees what was read.
        if is_lines(path):
            from tripfit_routing.maps.gis import read_lines

            return cached(digest(path), lambda: assemble(read_lines(path), str(path)))
        return (_import_folder if path.is_dir() else _import_file)(path, turns=turns)
    msg = f"{path} is too large for this machine's memory. Cut it down to the area that you serve."
    raise InputError(msg)


def _import_folder(path: Path, *, turns: bool) -> ImportedMap:
    reading, named = read_folder(path, turns=turns)  # That is quick, and warns of unused columns.
    content = hashlib.sha256(pickle.dumps(reading)).hexdigest()
    imported = cached(content, lambda: assemble(reading, str(path)))
    return replace(imported, network=replace(imported.network, named_nodes=named))


def _import_file(path: Path, *, turns: bool) -> ImportedMap:
    check_is_file(path)
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").hexdigest()
    identity = content if turns else f"{content} without turns"
    return cached(identity, lambda: assemble(read_file(path), str(path), turns=turns))


def _import_graph(graph: object) -> ImportedMap:
    import networkx as nx

    from tripfit_routing.maps.graph import read_graph

    if not isinstance(graph, nx.Graph):
        msg = f"The map is a {type(graph).__name__}. Give a path, a Place or a networkx graph."
        raise InputError(msg)
    return assemble(read_graph(graph, "The graph"), "The graph")
