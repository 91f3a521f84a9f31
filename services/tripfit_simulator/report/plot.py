"""A chart with two axes, and a legend above them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Floats
from tripfit_simulator.pages.palette import AXIS, GREY, GRID, INK
from tripfit_simulator.report.picture import PT_PER_IN, Picture, width_pt
from tripfit_simulator.report.scales import Scale

_LINE_PT = 15  # Of text.
_KEY_PT, _GAP_PT, _TICK_PT = 12, 6, 3.5
_BAR_SHARE = 0.9

Style = dict[str, str | float]


class Plot:
    """Takes its marks in the axes' own units. A mark with a label enters the legend."""

    def __init__(self, width_in: float, height_in: float, x: Scale, y: Scale) -> None:
        self._width_pt, self._height_pt = PT_PER_IN * width_in, PT_PER_IN * height_in
        self._x, self._y = x, y
        self._marks: list[tuple[ArrayLike, ArrayLike, Style]] = []
        self._legend: dict[str, Style] = {}

    def line(
        self, x: ArrayLike, y: ArrayLike, label: str, colour: str, thickness_pt: float = 1.5
    ) -> None:
        """Join the points."""
        self._mark(x, y, label, stroke=colour, stroke_width=thickness_pt, stroke_linejoin="round")

    def level(self, y: float, label: str) -> None:
        """Draw a dashed line across."""
        self._mark([self._x.low, self._x.high], [y, y], label, stroke=INK, stroke_dasharray="4 3")

    def stack(
        self, edges: ArrayLike, rows: Floats, labels: Sequence[str], colours: Sequence[str]
    ) -> None:
        """Pile up rows that have a value for each step, the first lowest."""
        for row, top, label, colour in zip(rows, rows.cumsum(0), labels, colours, strict=True):
            (x, above), (_, below) = stairs(edges, top), stairs(edges, top - row)
            self._mark(np.append(x, x[::-1]), np.append(above, below[::-1]), label, fill=colour)

    def bars(self, lefts: Floats, step: float, heights: Floats, label: str, colour: str) -> None:
        """Stand a bar in each step."""
        x = lefts[:, None] + _BAR_SHARE * step * np.array([0, 0, 1, 1])
        self._mark(x.ravel(), np.outer(heights, [0, 1, 1, 0]).ravel(), label, fill=colour)

    def _mark(self, x: ArrayLike, y: ArrayLike, label: str, **style: str | float) -> None:
        self._marks.append((x, y, style))
        if label:
            self._legend[label] = style

    def svg(self) -> bytes:
        """Lay it all out, and return the picture."""
        picture = Picture(self._width_pt, self._height_pt)
        left = _LINE_PT + _GAP_PT + max(map(width_pt, self._y.ticks.values()), default=0)
        right = self._width_pt - _LINE_PT
        top = self._draw_legend(picture, left) + _GAP_PT
        bottom = self._height_pt - _TICK_PT - _LINE_PT * (2 if self._x.title else 1)
        across = partial(self._x.placed, low_pt=left, high_pt=right)
        down = partial(self._y.placed, low_pt=bottom, high_pt=top)
        self._draw_y_axis(picture, down, left, right)
        for x, y, style in self._marks:
            picture.path(across(x).clip(left, right), down(y), **style)
        self._draw_x_axis(picture, across, bottom)
        return picture.svg()

    def _draw_legend(self, picture: Picture, left: float) -> float:
        """Return how far down it reaches."""
        x, y = left, _LINE_PT / 2
        for label, style in self._legend.items():
            length = _KEY_PT + _GAP_PT + width_pt(label)
            if x > left and x + length > self._width_pt:
                x, y = left, y + _LINE_PT
            key = style if "stroke" in style else {"stroke": style["fill"], "stroke_width": 7}
            picture.path([x, x + _KEY_PT], [y, y], **key)
            picture.text(x + _KEY_PT + _GAP_PT, y, label, "start", fill=INK)
            x += length + _KEY_PT
        return y + _LINE_PT / 2 if self._legend else 0

    def _draw_y_axis(
        self, picture: Picture, down: Callable[[ArrayLike], Floats], left: float, right: float
    ) -> None:
        for y, words in zip(down(list(self._y.ticks)), self._y.ticks.values(), strict=True):
            picture.path([left, right], [y, y], stroke=GRID, stroke_width=0.8)
            picture.text(left - _GAP_PT, y, words, "end")
        middle = down([self._y.low, self._y.high]).mean()
        picture.text(-middle, _LINE_PT / 2, self._y.title, transform="rotate(-90)")

    def _draw_x_axis(
        self, picture: Picture, across: Callable[[ArrayLike], Floats], bottom: float
    ) -> None:
        ends = across([self._x.low, self._x.high])
        picture.path(ends, [bottom, bottom], stroke=AXIS, stroke_width=0.8)
        for x, words in zip(across(list(self._x.ticks)), self._x.ticks.values(), strict=True):
            picture.path([x, x], [bottom, bottom + _TICK_PT], stroke=GREY, stroke_width=0.8)
            picture.text(x, bottom + _TICK_PT + _LINE_PT / 2, words)
        picture.text(ends.mean(), self._height_pt - _LINE_PT / 2, self._x.title)


def stairs(edges: ArrayLike, values: Floats) -> tuple[Floats, Floats]:
    """Return the corners of a line that holds each value from one edge to the next."""
    return np.repeat(np.asarray(edges, dtype=np.float64), 2)[1:-1], np.repeat(values, 2)
