"""Draws where requests were rejected."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pyproj import Proj

from tripfit.arrays import Bools, Floats
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.pages.look import GREY, HALF_IN, INK, chart

_RADIUS_KM = EARTH_RADIUS_M / 1000
_MAP_HEIGHTS_IN = (3.5, 6.0)  # The least and the most; between them, the area's shape decides.
_KEY_IN = 0.65
_CELL_IN = 0.14
_LARGEST_PT = 1.1 * 72 * _CELL_IN
_REDS = LinearSegmentedColormap.from_list("rejected", ["#f9c98a", "#e0692b", "#7a1408"])


class Ground(NamedTuple):
    """What the map shows, in km east and north of its middle, along the last axis."""

    roads: Floats  # Lines from one point to another.
    pickups: Floats
    depot: Floats
    half: Floats  # Of its width and height.


def ground_of(network: RoadNetwork, lat: Floats, lon: Floats, depot: int) -> Ground:
    """Flatten the roads, and frame the part that has these pick-ups and the depot."""
    flat = Proj(proj="aeqd", lat_0=network.lat[depot], lon_0=network.lon[depot], R=_RADIUS_KM)
    lines = edge_lines(network, np.arange(len(network.edge_to)))
    roads = np.stack(flat(lines.lon, lines.lat), axis=-1)
    pickups = np.column_stack(flat(lon, lat))
    low, high = pickups.min(axis=0, initial=0), pickups.max(axis=0, initial=0)
    size = np.maximum(high - low, 1.0)
    shape = np.array([HALF_IN, np.clip(1.1 * HALF_IN * size[1] / size[0], *_MAP_HEIGHTS_IN)])
    half = 0.53 * shape * (size / shape).max()
    middle = (low + high) / 2
    return Ground(roads - middle, pickups - middle, -middle, half)


@chart(HALF_IN, _KEY_IN)
def rejections(figure: Figure, ground: Ground, served: Bools) -> None:
    """Draw a circle for each neighbourhood: its area by rejections, its colour by their share."""
    figure.set_layout_engine("none")  # Nothing has a label to make room for, and roads are many.
    east, north = ground.half
    map_in = HALF_IN * north / east
    figure.set_figheight(_KEY_IN + map_in)
    axes = _add_axes(figure, 0, _KEY_IN, HALF_IN, map_in)
    axes.set(xlim=(-east, east), ylim=(-north, north))
    axes.set_axis_off()
    _draw_roads(axes, ground)
    cell_km = 2 * east * _CELL_IN / HALF_IN
    edges = [np.arange(-end, end + cell_km, cell_km) for end in (east, north)]
    asked = np.histogramdd(ground.pickups, edges)[0]
    rejected = np.histogramdd(ground.pickups[~served], edges)[0]
    x, y = np.nonzero(rejected)
    places = np.column_stack([edges[0][x], edges[1][y]]) + cell_km / 2
    _draw_circles(figure, axes, places, rejected[x, y], asked[x, y])
    axes.plot(*ground.depot, "s", color=INK, markeredgecolor="white", markersize=7)
    halo = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8}
    axes.annotate("Depot", tuple(ground.depot), (7, -3), textcoords="offset points", bbox=halo)
    _draw_scale(axes, ground.half)


def _add_axes(figure: Figure, left_in: float, low_in: float, *size_in: float) -> Axes:
    left, low, width, height = [left_in, low_in, *size_in] / np.tile(figure.get_size_inches(), 2)
    return figure.add_axes((left, low, width, height))


def _draw_roads(axes: Axes, ground: Ground) -> None:
    roads = ground.roads[np.any((np.abs(ground.roads) <= ground.half).all(axis=2), axis=1)]
    for part in np.array_split(roads, len(roads) // 20_000 + 1):  # Agg limits a path's size.
        x, y = np.insert(part, 2, np.nan, axis=1).reshape(-1, 2).T
        axes.plot(x, y, color="#bcc5ce", linewidth=0.4, rasterized=True, zorder=0)


def _draw_circles(
    figure: Figure, axes: Axes, places: Floats, rejected: Floats, asked: Floats
) -> None:
    most = max(rejected.max(), 4)

    def areas(counts: Floats) -> Floats:
        return np.asarray(np.maximum(counts / most * _LARGEST_PT**2, 2))

    shares = 100 * rejected / asked
    circles = axes.scatter(
        places[:, 0],
        places[:, 1],
        s=areas(rejected),
        c=shares,
        cmap=_REDS,
        vmin=0,
        vmax=100,
        linewidths=0,
    )
    bar = figure.colorbar(
        circles, _add_axes(figure, 0.2, 0.28, 2.2, 0.11), orientation="horizontal"
    )
    bar.set_ticks([0, 50, 100], labels=["0%", "50%", "100%"])
    key = _add_axes(figure, 3, 0.28, 1.8, 0.11)
    key.set(xlim=(-0.3, 2.3), yticks=[])
    for part, title in ((bar.ax, "Share of requests rejected"), (key, "Number rejected")):
        part.set_title(title, color=GREY, fontsize=10)
        part.spines[:].set_visible(False)
    counts = np.ceil([float(f"{most / part:.1g}") for part in (10, 3, 1)])
    key.scatter(range(3), [0] * 3, s=areas(counts), color=GREY, linewidths=0, clip_on=False)
    key.set_xticks(range(3), [f"{count:,.0f}" for count in counts])
    key.tick_params(bottom=False)


def _draw_scale(axes: Axes, half: Floats) -> None:
    length_km = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, 2 * half[0])[1]
    right, low = 0.92 * half[0], -0.95 * half[1]
    axes.plot([right - length_km, right], [low, low], color=INK, linewidth=1.5)
    axes.annotate(f"{length_km:g} km", (right, low), (0, 4), textcoords="offset points", ha="right")
