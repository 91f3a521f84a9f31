"""Writes SVG. Every run has a report, and matplotlib would take longer than a small run does."""

from collections.abc import Sequence
from xml.etree import ElementTree as ET

import numpy as np
from numpy.typing import ArrayLike

from tripfit_simulator.pages.palette import FONTS, GREY

PT_PER_IN = 72
_FONT_PT = 10


class Picture:
    """A drawing in points, from the top left. Keywords are SVG's attributes, with _ for -."""

    def __init__(self, width_pt: float, height_pt: float) -> None:
        size = {"width": f"{width_pt:.1f}pt", "height": f"{height_pt:.1f}pt"}
        font = {"font-family": f"{','.join(FONTS)},sans-serif", "font-size": str(_FONT_PT)}
        box = f"0 0 {width_pt:.1f} {height_pt:.1f}"
        self._root = ET.Element("svg", size | font, xmlns="http://www.w3.org/2000/svg", viewBox=box)

    def add(self, tag: str, **attributes: str | float) -> ET.Element:
        """Draw an element over all before it."""
        written = {
            name.replace("_", "-"): value if isinstance(value, str) else f"{value:.2f}"
            for name, value in attributes.items()
        }
        return ET.SubElement(self._root, tag, written)

    def text(
        self, x: float, y: float, words: str, anchor: str = "middle", **attributes: str | float
    ) -> None:
        """Write one line, with its middle at the height `y`."""
        given = {"fill": GREY, "text_anchor": anchor} | attributes
        self.add("text", x=x, y=y + 0.35 * _FONT_PT, **given).text = words

    def path(self, x: ArrayLike, y: ArrayLike, **attributes: str | float) -> None:
        """Join the points. A `y` that is not a number leaves a gap."""
        steps, verb = [], "M"
        for across, down in np.column_stack([x, y]).tolist():
            if is_point := not np.isnan(down):
                steps.append(f"{verb}{across:.2f} {down:.2f}")
            verb = "L" if is_point else "M"
        self.add("path", d="".join(steps), **{"fill": "none"} | attributes)

    def svg(self) -> bytes:
        """Return the file."""
        return bytes(ET.tostring(self._root, encoding="utf-8"))


def width_pt(words: str) -> float:
    """Guess how wide a text is. The reader's browser chooses the font."""
    return _FONT_PT * sum(
        0.35 if it in " ,.:-fijlrt" else 1 if it in "%mw" else 0.64 for it in words
    )


def shade(ramp: Sequence[str], share: float) -> str:
    """Return the colour that lies this share of the way along evenly spaced ones."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    stops = np.linspace(0, 1, len(ramp))
    return "#" + bytes(round(np.interp(share, stops, it)) for it in channels).hex()
