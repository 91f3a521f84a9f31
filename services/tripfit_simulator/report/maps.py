"""Draws where vehicles drove, how long riders waited, and where requests were rejected."""

from collections.abc import Sequence
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.pages.palette import GREY
from tripfit_simulator.report import scales
from tripfit_simulator.report.ground import KEY_PT, WIDTH_PT, Ground, Stroke
from tripfit_simulator.report.picture import Picture, shade

_CELL_PT = 10
_LINE_PT = 14
_BLUES = ("#9ec9e8", "#3f8fc5", "#08306b")
_PURPLES = ("#f3d573", "#d9708a", "#4a1a73")
_REDS = ("#f9c98a", "#e0692b", "#7a1408")
_SHADES = 40
_BANDS = (0.45, 0.72, 0.89, 0.97)  # The shares of the driven roads that lie below each band.


class _Sizes(NamedTuple):
    """What the circles' areas show."""

    counts: Floats
    most: int  # This many or more fill a cell.
    title: str


def driving(ground: Ground, network: RoadNetwork, passes: Int64s) -> bytes:
    """Draw each road by how often it was driven, given that for each edge."""
    size, ends = len(network.lat), np.sort([network.edge_from, network.edge_to], axis=0)
    _, edges, road = np.unique(
        ends[0].astype(np.int64) * size + ends[1], return_index=True, return_inverse=True
    )
    passes = np.bincount(road, passes).astype(np.int64)
    lows = _distinct(1, *np.quantile(passes[passes > 0], _BANDS, method="higher"))
    lows = [low for low in lows if low <= passes.max()]
    band, widest_pt = np.digitize(passes, lows) - 1, np.clip(ground.pt_per_km / 14, 1.6, 3)
    strokes = [
        Stroke(edges[band == k], shade(_BLUES, share), widest_pt * (0.35 + 0.65 * share))
        for k, share in enumerate(np.linspace(0, 1, len(lows)) if lows[1:] else [0.5])
    ]
    picture, y = ground.begin(strokes), ground.size_pt[1] + KEY_PT / 2
    picture.text(WIDTH_PT / 2, y - _LINE_PT, "Times driven, in both directions together")
    highs = [*(low - 1 for low in lows[1:]), passes.max()]
    for k, (stroke, low, high) in enumerate(zip(strokes, lows, highs, strict=True)):
        x = WIDTH_PT / 2 + 70 * (k - (len(lows) - 1) / 2)
        picture.path([x - 18, x + 18], [y, y], stroke=stroke.colour, stroke_width=stroke.width_pt)
        picture.text(x, y + _LINE_PT, f"{low:,}" + f"\N{EN DASH}{high:,}" * int(high > low))
    return ground.finish(picture)


def waiting(ground: Ground, pickups: Floats, waits_s: Floats) -> bytes:
    """Draw a circle for each neighbourhood: its area by rides, its colour by their mean wait."""
    cells, rides, total_s = _by_cell(pickups, waits_s)
    mean_min = total_s / rides / 60
    # A few lone riders must not take up the whole range of colours.
    low, high = mean_min.min(), np.quantile(mean_min, 0.98, weights=rides, method="inverted_cdf")
    step = scales.round_step(max(high - low, 1), 4)
    first = floor(low / step)
    last = max(ceil(high / step), first + 1)
    scale = scales.numbers(step * first, step * last, "Mean wait, minutes", least_step=step)
    if mean_min.max() > scale.high:
        scale.ticks[max(scale.ticks)] += "+"
    # Nor must a busy station shrink all other circles until their colour cannot be seen.
    (most,) = _distinct(max(np.quantile(rides, 0.8), 4))
    return _circles(
        ground, cells, _Sizes(rides, most, "Number of rides"), mean_min, scale, _PURPLES
    )


def rejections(ground: Ground, pickups: Floats, rejected: Bools) -> bytes:
    """Draw a circle for each neighbourhood: its area by rejections, its colour by their share."""
    cells, asked, counts = _by_cell(pickups, rejected.astype(np.float64))
    scale = scales.numbers(0, 1, "Share of requests rejected", "{:.0%}", most=2)
    sizes = _Sizes(counts, max(int(counts.max()), 4), "Number rejected")
    return _circles(ground, cells, sizes, counts / asked, scale, _REDS)


def _by_cell(places: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the middle of each cell that has places, their number, and the sum of their values."""
    across, down = (places // _CELL_PT).astype(np.int64).T
    rows = down.max() + 1
    counts, sums = (np.bincount(across * rows + down, it) for it in (None, values))
    used = np.flatnonzero(counts)
    middles = _CELL_PT * (np.column_stack(np.divmod(used, rows)) + 0.5)
    return middles, counts[used].astype(np.float64), sums[used].astype(np.float64)


def _circles(
    ground: Ground,
    cells: Floats,
    sizes: _Sizes,
    values: Floats,
    scale: scales.Scale,
    ramp: Sequence[str],
) -> bytes:
    picture, (counts, most, counted) = ground.begin(), sizes
    colours = [shade(ramp, (k + 0.5) / _SHADES) for k in range(_SHADES)]
    shades = scale.placed(values, 0, _SHADES).clip(0, _SHADES - 1).astype(int)
    for (x, y), count, k in zip(cells.tolist(), counts.tolist(), shades.tolist(), strict=True):
        if count:
            picture.add("circle", cx=x, cy=y, r=_radius_pt(min(count / most, 1)), fill=colours[k])
    y = ground.size_pt[1] + KEY_PT / 2
    _draw_colours(picture, scale, colours, y)
    picture.text(285, y - _LINE_PT, counted)
    examples = sorted({*_distinct(most / 10, most / 3), most})
    for k, count in enumerate(examples):
        x = 285 + 45 * (k - (len(examples) - 1) / 2)
        picture.add("circle", cx=x, cy=y, r=_radius_pt(count / most), fill=GREY)
        picture.text(x, y + _LINE_PT, f"{count:,}" + "+" * bool(count == most < counts.max()))
    return ground.finish(picture)


def _draw_colours(picture: Picture, scale: scales.Scale, colours: Sequence[str], y: float) -> None:
    left, right = 14, 172
    picture.text((left + right) / 2, y - _LINE_PT, scale.title)
    # Each covers the rest, which leaves no seams.
    for x, colour in zip(np.linspace(left, right, _SHADES, endpoint=False), colours, strict=True):
        picture.path([x, right], [y, y], stroke=colour, stroke_width=8)
    for value, words in scale.ticks.items():
        picture.text(float(scale.placed(value, left, right)), y + _LINE_PT, words)


def _radius_pt(share: float) -> float:
    return float(max(_CELL_PT / 2 * share**0.5, 0.9))


def _distinct(*numbers: float) -> list[int]:
    """Round to whole numbers with one leading digit, and return each once, in order."""
    return sorted({ceil(float(f"{it:.1g}")) for it in numbers})
