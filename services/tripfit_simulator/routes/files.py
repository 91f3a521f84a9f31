"""Writes a run's routes. docs/report.md describes the files."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import msgspec
import numpy as np

from tripfit.cache import written_whole
from tripfit.errors import InputError
from tripfit_simulator.results.data import Results
from tripfit_simulator.routes.tracks import Tracks, tracks_of

_DECIMALS = 6  # Of a degree: a decimetre.
_UTC = 100  # GDAL's number for that zone. 0 is none.

_Fields: TypeAlias = dict[str, np.ndarray]


def prepare_routes(path: Path, *inputs: object) -> None:
    """Make the file's folder, unless it has no known format or would replace an input."""
    if path.suffix.lower() not in _WRITERS or path.is_dir():
        msg = f"The routes cannot be written as {path}. Name a file that ends in .geojson or .gpkg."
        raise InputError(msg)
    given = (Path(it) for it in inputs if isinstance(it, str | Path))
    if path.exists() and any(it.exists() and path.samefile(it) for it in given):
        msg = (
            f"The routes would replace {path}, which the run reads. Give another file as --routes."
        )
        raise InputError(msg)
    path.parent.mkdir(parents=True, exist_ok=True)


def write_routes(run: Results, path: Path) -> None:
    """Write a line for each drive from one row of stops.csv to the next."""
    prepare_routes(path, run.trips.source)
    with written_whole(path) as draft:
        _WRITERS[path.suffix.lower()](run, draft)


def _described(run: Results) -> Iterator[tuple[Tracks, _Fields]]:
    driven, trips = run.driven, run.trips
    on_board = driven.on_board(trips.passengers + trips.wheelchairs)
    names, kinds = (np.array(it, object) for it in (driven.names, driven.kind_names()))
    request_ids = np.array([*trips.request_id, None], object)  # NO_TRIP picks the last.
    for tracks in tracks_of(run):
        rows = tracks.rows
        fields = {
            "vehicle_id": names[driven.vehicle[rows]],
            "start_time": tracks.time_ms[tracks.start[:-1]],
            "end_time": tracks.time_ms[tracks.start[1:] - 1],
            "riders": on_board[rows - 1],
            "km": (driven.legs.length_m[rows] / 1000).round(6),
            "to": kinds[rows],
            "request_id": request_ids[driven.trip[rows]],
        }
        yield tracks, fields


def _write_geojson(run: Results, path: Path) -> None:
    """Write it by hand, as GDAL leaves out a fourth coordinate."""
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[')
        separator = b"\n"
        for tracks, fields in _described(run):
            for feature in _features(run, tracks, fields):
                file.write(separator + msgspec.json.encode(feature))
                separator = b",\n"
        file.write(b"\n]}\n")


def _features(run: Results, tracks: Tracks, fields: _Fields) -> Iterator[dict[str, Any]]:
    lon, lat = (it.round(_DECIMALS).tolist() for it in (tracks.lon, tracks.lat))
    points = list(zip(lon, lat, [0] * len(lon), tracks.time_ms.tolist(), strict=True))
    columns = [
        run.trips.format_times(values) if name.endswith("_time") else values.tolist()
        for name, values in fields.items()
    ]
    for (first, end), *values in zip(pairwise(tracks.start.tolist()), *columns, strict=True):
        yield {
            "type": "Feature",
            "properties": dict(zip(fields, values, strict=True)),
            "geometry": {"type": "LineString", "coordinates": points[first:end]},
        }


def _write_geopackage(run: Results, path: Path) -> None:
    import shapely
    from pyogrio import raw  # It imports geopandas, which is slow.

    for tracks, fields in _described(run):
        line = np.repeat(np.arange(len(tracks.rows)), np.diff(tracks.start))
        lines = shapely.linestrings(np.column_stack([tracks.lon, tracks.lat]), indices=line)
        times = {k: it.astype("datetime64[ms]") for k, it in fields.items() if k.endswith("_time")}
        raw.write(
            path,
            shapely.to_wkb(lines),
            list((fields | times).values()),
            list(fields),
            layer="routes",
            driver="GPKG",
            geometry_type="LineString",
            crs="EPSG:4326",
            append=path.exists(),
            # The format holds times in UTC. Those without a zone stay as they are.
            gdal_tz_offsets={
                k: np.full(len(tracks.rows), _UTC * bool(run.trips.zone)) for k in times
            },
        )


_WRITERS: dict[str, Callable[[Results, Path], None]] = {
    ".geojson": _write_geojson,
    ".json": _write_geojson,
    ".gpkg": _write_geopackage,
}
