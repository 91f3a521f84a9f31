"""How matplotlib's charts look, and how they become pictures."""

from collections.abc import Callable
from functools import wraps
from io import BytesIO
from typing import Any, Concatenate, ParamSpec

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tripfit_simulator.pages.palette import AXIS, COLOURS, FONTS, GREY, GRID, INK

P = ParamSpec("P")

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": AXIS,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.labelcolor": GREY,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.sans-serif": list(FONTS),
    "grid.color": GRID,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "tripfit",  # The same chart gives the same bytes.
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "ytick.left": False,
}


def chart(
    width_in: float, height_in: float
) -> Callable[[Callable[Concatenate[Figure, P], None]], Callable[P, bytes]]:
    """Turn a function that draws on a figure into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Figure, P], None]) -> Callable[P, bytes]:
        @wraps(draw)
        def as_svg(*args: P.args, **kwargs: P.kwargs) -> bytes:
            with style.context(_STYLE, after_reset=True), BytesIO() as file:
                figure = Figure(figsize=(width_in, height_in), layout="constrained")
                draw(figure, *args, **kwargs)
                figure.savefig(file, format="svg", dpi=200, metadata={"Date": None})
                return file.getvalue()

        return as_svg

    return decorate


def legend_below(figure: Figure, axes: Axes, columns: int) -> None:
    """Give several panels one legend, that of `axes`."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def count_upwards(axes: Axes, label: str) -> None:
    """Make the upright axis one of whole numbers from 0."""
    axes.set_ylabel(label)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")


def legend_above(axes: Axes, columns: int = 8, marker_scale: float = 1.0) -> None:
    """Put the legend where it hides no data."""
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        borderaxespad=0.2,
        columnspacing=1.4,
        handlelength=1.2,
        markerscale=marker_scale,
    )
