"""The pictures of a calibration's page."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from pyproj import Proj

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.geo import EARTH_RADIUS_M
from tripfit.times import MINUTE_MS
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.maps.speeds.model import HOURS_PER_DAY
from tripfit_routing.network import HOURS_PER_WEEK, RoadNetwork
from tripfit_simulator.calibration.accuracy import Accuracy
from tripfit_simulator.pages.look import chart, count_upwards, legend_above
from tripfit_simulator.pages.palette import BLUE, GREY, HALF_IN, INK, ORANGE, PALE, WIDE_IN, YELLOW

_MOST_DOTS = 2000
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SLOW_TO_QUICK = LinearSegmentedColormap.from_list(
    "kmh", ["#7a1408", ORANGE, YELLOW, "#62b5e5", BLUE]
)
_MAP_HEIGHTS_IN = (3.5, 7.0)
_KEY_IN = 0.7


@chart(HALF_IN, HALF_IN)
def predictions(figure: Figure, before: Accuracy, after: Accuracy) -> None:
    """Draw a dot for each trip held out, by its actual and its predicted time."""
    axes = figure.add_subplot(xscale="log", yscale="log", aspect="equal")
    actual_min = after.actual_ms[:_MOST_DOTS] / MINUTE_MS
    size = float(np.clip(5000 / len(actual_min), 4, 25))
    for label, colour, it in (("Before", ORANGE, before), ("With these speeds", BLUE, after)):
        dots = (actual_min, it.predicted_ms[:_MOST_DOTS] / MINUTE_MS)
        axes.scatter(*dots, size, colour, label=label, alpha=0.5, linewidths=0, rasterized=True)
    ends = (min(axes.get_ylim()[0], 0.9), max(axes.get_xlim()[1], axes.get_ylim()[1], 5))
    axes.plot(ends, ends, color=INK, linewidth=1, label="Exact")
    axes.set(xlim=ends, ylim=ends, xlabel="Actual, minutes", ylabel="Predicted, minutes")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter("{x:g}")
    legend_above(axes, marker_scale=(40 / size) ** 0.5)


@chart(WIDE_IN, 3.4)
def week(figure: Figure, hours: Floats, drives_by_hour: Int64s) -> None:
    """Draw each hour's factor, above the number of trips that it rests on."""
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    edges = np.arange(HOURS_PER_WEEK + 1)
    above.stairs(hours, edges, baseline=None, color=BLUE, linewidth=1.6)
    above.set(ylabel="Factor on speed", ylim=(0, 1.08 * hours.max()))
    below.stairs(drives_by_hour, edges, fill=True, color=PALE)
    count_upwards(below, "Trips")
    below.locator_params("y", nbins=2)
    below.set(xlim=(0, HOURS_PER_WEEK))
    below.set_xticks(edges[::HOURS_PER_DAY], [])
    below.set_xticks(edges[HOURS_PER_DAY // 2 :: HOURS_PER_DAY], _DAYS, minor=True)
    for axes in (above, below):
        axes.grid(axis="x")


@chart(HALF_IN, HALF_IN)
def roads(figure: Figure, network: RoadNetwork, kmh: Floats, is_driven: Bools) -> None:
    """Colour the roads that trips took by their speed, and frame those."""
    flat = Proj(proj="aeqd", lat_0=network.lat[0], lon_0=network.lon[0], R=EARTH_RADIUS_M / 1000)
    lines = edge_lines(network, np.argsort(-kmh))  # Of two directions, the slower lies on top.
    lines_km = np.stack(flat(lines.lon, lines.lat), axis=-1)
    coloured = is_driven[lines.edge]
    low, high = lines_km[coloured].min(axis=(0, 1)), lines_km[coloured].max(axis=(0, 1))
    size = np.maximum(high - low, 0.5)
    shape_in = np.array([HALF_IN, np.clip(HALF_IN * size[1] / size[0], *_MAP_HEIGHTS_IN)])
    half, middle = 0.52 * shape_in * (size / shape_in).max(), (low + high) / 2
    figure.set_layout_engine("none")  # Laying out would draw all roads twice.
    figure.set_figheight(height_in := shape_in[1] + _KEY_IN)
    axes = figure.add_axes((0, _KEY_IN / height_in, 1, shape_in[1] / height_in))
    axes.set(xlim=(-half[0], half[0]), ylim=(-half[1], half[1]))
    axes.set_axis_off()
    lines_km -= middle
    for part in np.array_split(lines_km[~coloured], len(lines_km) // 20_000 + 1):  # Agg's limit.
        x, y = np.insert(part, 2, np.nan, axis=1).reshape(-1, 2).T
        axes.plot(x, y, color=PALE, linewidth=0.3, rasterized=True, zorder=0)
    slow_kmh, quick_kmh = np.quantile(kmh[is_driven], [0.02, 0.98]).clip(min=0.1)
    scale = LogNorm(slow_kmh / 1.1, quick_kmh * 1.1)
    width = float(np.clip(8 / half[0], 0.5, 1.8))
    drawn = LineCollection(
        list(lines_km[coloured]),
        linewidths=width,
        cmap=_SLOW_TO_QUICK,
        norm=scale,
        capstyle="round",
        rasterized=True,
    )
    drawn.set_array(kmh[lines.edge[coloured]].clip(min=0.1))
    axes.add_collection(drawn)
    key = figure.add_axes((0.2, 0.28 / height_in, 0.6, 0.11 / height_in))
    bar = figure.colorbar(drawn, key, orientation="horizontal")
    ticks = np.unique([float(f"{it:.2g}") for it in np.geomspace(slow_kmh, quick_kmh, 5)]).tolist()
    bar.set_ticks(ticks, labels=[f"{it:g}" for it in ticks])
    bar.minorticks_off()
    key.set_title("km/h in an hour whose factor is 1", color=GREY, fontsize=10)
    key.spines[:].set_visible(False)
