"""What the report's maps share: their frame, the roads, the depots and the scale."""

from base64 import b64encode
from collections.abc import Iterable
from functools import cached_property
from io import BytesIO
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from tripfit.arrays import Floats, Int64s
from tripfit.geo import to_xyz_m
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.pages.palette import HALF_IN, INK
from tripfit_simulator.report.picture import PT_PER_IN, Picture
from tripfit_simulator.report.scales import round_step

WIDTH_PT = PT_PER_IN * HALF_IN
KEY_PT = 47

_HEIGHTS_IN = (3.5, 6.0)  # The least and the most; between them, the area's shape decides.
_PIXELS_PER_PT = 3
_ROAD = "#c9d0d7"
_MOST_DEPOTS = 5  # More would hide the map.


class Stroke(NamedTuple):
    """Some of the map's edges, and how to draw them."""

    edges: Int64s
    colour: str
    width_pt: float


class Ground:
    """A flat map with north up, which has the depots and the given places in view."""

    def __init__(self, network: RoadNetwork, depots: Int64s, lat: Floats, lon: Floats) -> None:
        self._network = network
        lat, lon = np.append(network.lat[depots], lat), np.append(network.lon[depots], lon)
        east, north = to_xyz_m(0, lon[0] + 90), to_xyz_m(lat[0] + 90, lon[0])
        self._axes = np.column_stack([it / np.linalg.norm(it) / 1000 for it in (east, -north)])
        places_km = to_xyz_m(lat, lon) @ self._axes
        low, high = places_km.min(axis=0), places_km.max(axis=0)
        size_km = np.maximum(high - low, 1.0)
        height_in = np.clip(HALF_IN * size_km[1] / size_km[0], *_HEIGHTS_IN)
        self.size_pt: Floats = np.array([WIDTH_PT, PT_PER_IN * height_in])
        self.pt_per_km = float(0.92 * (self.size_pt / size_km).min())
        self._middle_km = (low + high) / 2
        shown = depots if len(depots) <= _MOST_DEPOTS else depots[:0]
        self._depots = self.placed(network.lat[shown], network.lon[shown])

    def placed(self, lat: Floats, lon: Floats) -> Floats:
        """Return points from the top left, along a new last axis."""
        from_middle_km = to_xyz_m(lat, lon) @ self._axes - self._middle_km
        return np.asarray(self.size_pt / 2 + self.pt_per_km * from_middle_km)

    def begin(self, strokes: Iterable[Stroke] = ()) -> Picture:
        """Draw the roads, some of them in colour, and leave room for a key below."""
        picture = Picture(WIDTH_PT, self.size_pt[1] + KEY_PT)
        uri = _as_uri(self._drawn(self._roads.copy(), strokes)) if strokes else self._roads_uri
        picture.add("image", href=uri, width=self.size_pt[0], height=self.size_pt[1])
        return picture

    def finish(self, picture: Picture) -> bytes:
        """Draw the depots and the scale on top."""
        halo = {"fill": INK, "stroke": "white", "stroke_width": "3", "paint_order": "stroke"}
        for x, y in self._depots.tolist():
            picture.add("rect", x=x - 3.5, y=y - 3.5, width=7, height=7, fill=INK, stroke="white")
            gap_pt, anchor = (7, "start") if x < 0.85 * WIDTH_PT else (-7, "end")
            picture.text(x + gap_pt, y, "Depot", anchor, **halo)
        length_km = round_step(WIDTH_PT / self.pt_per_km, 8)
        right, y = 0.96 * WIDTH_PT, self.size_pt[1] - 6
        ends = [right - length_km * self.pt_per_km, right]
        picture.path(ends, [y, y], stroke=INK, stroke_width=1.5)
        picture.text(right, y - 8, f"{length_km:g} km", "end", **halo)
        return picture.svg()

    @cached_property
    def _roads(self) -> Image.Image:
        """All roads, as pixels, so that a city's do not make the file large."""
        size = tuple(np.ceil(_PIXELS_PER_PT * self.size_pt).astype(int).tolist())
        every = Stroke(np.arange(len(self._network.edge_to)), _ROAD, 1 / _PIXELS_PER_PT)
        return self._drawn(Image.new("P", size, "white"), [every])

    @cached_property
    def _roads_uri(self) -> str:
        return _as_uri(self._roads)

    def _drawn(self, image: Image.Image, strokes: Iterable[Stroke]) -> Image.Image:
        pen = ImageDraw.Draw(image)
        for edges, colour, width_pt in strokes:
            width, ink = round(_PIXELS_PER_PT * width_pt), _ink(image, colour)
            for line in self._pixels(edges).tolist():
                pen.line(line, ink, width)
        return image

    def _pixels(self, edges: Int64s) -> Int64s:
        """Return the lines that are in view. On a large map, most are too short to be seen."""
        lines = edge_lines(self._network, edges)
        ends = self.placed(lines.lat, lines.lon)
        in_view = ((ends.max(axis=1) >= 0) & (ends.min(axis=1) <= self.size_pt)).all(axis=1)
        pixels = (_PIXELS_PER_PT * ends[in_view]).round().astype(np.int64)
        return np.asarray(pixels[(pixels[:, 0] != pixels[:, 1]).any(axis=1)].reshape(-1, 4))


def _ink(image: Image.Image, colour: str) -> int:
    """Add a colour to the image's palette, and return its number."""
    palette = image.getpalette() or []
    image.putpalette([*palette, *bytes.fromhex(colour[1:])])
    return len(palette) // 3


def _as_uri(image: Image.Image) -> str:
    image.save(file := BytesIO(), "png", compress_level=3)
    return f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
