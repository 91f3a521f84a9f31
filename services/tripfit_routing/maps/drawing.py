"""Draws a map: its roads by speed, and those that were dropped."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tripfit.arrays import Floats
from tripfit.geo import EARTH_RADIUS_M, MAX_LON
from tripfit_routing.maps.imported import ImportedMap
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.network import RoadNetwork

# From this speed in km/h: the label, colour and width.
_STYLES = {
    0: ("under 35 km/h", "#9aa5b1", 1.0),
    35: ("35 to 65 km/h", "#3b7ea1", 1.5),
    65: ("over 65 km/h", "#12304a", 2.0),
}
_KM_PER_DEGREE = float(np.radians(EARTH_RADIUS_M)) / 1000
_LONGER_SIDE_IN = 10.0


def draw_map(imported: ImportedMap, path: Path, title: str) -> None:
    """Write a picture, in the format that the file's suffix names."""
    network = imported.network
    lines = edge_lines(network, np.arange(len(network.edge_to)))
    kept = _flattened_km(network, lines.lat, lines.lon)
    cut_off = _flattened_km(network, imported.cut_off[..., 0], imported.cut_off[..., 1])
    kmh = (network.edge_m / network.edge_ms * 3600)[lines.edge]
    band = np.digitize(kmh, list(_STYLES)) - 1

    low, high = _frame(kept, cut_off)
    figure = Figure(figsize=tuple((high - low) / (high - low).max() * _LONGER_SIDE_IN))
    axes = figure.add_subplot(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    thinness = float(np.clip(50 / np.sqrt(len(network.lat)), 0.3, 0.9))
    for number, (label, colour, width) in enumerate(_STYLES.values()):
        _draw(axes, kept[band == number], label, colour, width * thinness)
    _draw(axes, cut_off, "dropped: cut off", "#e4572e", 1.5 * thinness)
    _annotate(axes, title, is_from_osm=network.is_from_osm)
    with rc_context({"agg.path.chunksize": 10_000}):
        figure.savefig(path, dpi=180, bbox_inches="tight")


def _flattened_km(network: RoadNetwork, lat: Floats, lon: Floats) -> Floats:
    """Return km east and north of the network's middle, along a new last axis."""
    middle_lat, middle_lon = np.median(network.lat), np.quantile(network.lon, 0.5, method="lower")
    east = ((lon - middle_lon + MAX_LON) % (2 * MAX_LON) - MAX_LON) * np.cos(np.radians(middle_lat))
    return np.stack([east, lat - middle_lat], axis=-1) * _KM_PER_DEGREE


def _frame(kept: Floats, cut_off: Floats) -> tuple[Floats, Floats]:
    """Return the picture's corners. A stray road far away must not shrink the town to a dot."""
    points, others = kept.reshape(-1, 2), cut_off.reshape(-1, 2)
    is_near = np.abs(others).max(axis=1) < 3 * np.abs(points).max()
    points = np.concatenate([points, others[is_near]])
    low, high = points.min(axis=0), points.max(axis=0)
    longer_km = max(float((high - low).max()), 0.1)
    half = np.maximum(high - low, longer_km / 2) * 0.52
    return (low + high) / 2 - half, (low + high) / 2 + half


def _draw(axes: Axes, lines: Floats, label: str, colour: str, width: float) -> None:
    if len(lines):
        # One path with gaps draws far quicker than a path for each line.
        x, y = np.insert(lines, 2, np.nan, axis=1).reshape(-1, 2).T
        axes.plot(x, y, label=label, color=colour, linewidth=width, solid_capstyle="round")


def _annotate(axes: Axes, title: str, *, is_from_osm: bool) -> None:
    credit = "  ·  map data © OpenStreetMap contributors" if is_from_osm else ""
    axes.set_title(title, loc="left", parse_math=False)
    axes.set(xlabel=f"km east{credit}", ylabel="km north")
    axes.spines[["top", "right"]].set_visible(False)
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(2.5)
