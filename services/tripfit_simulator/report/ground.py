"""What the report's maps share: their frame, the roads, the depots and the scale."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cached_property
from io import BytesIO
from itertools import product
from math import hypot
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from tripfit.arrays import Floats, Int64s
from tripfit.geo import to_xyz_m
from tripfit_routing.maps.lines import edge_lines, places_in_runs
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.pages.palette import HALF_IN, INK
from tripfit_simulator.report.picture import PT_PER_IN, Picture
from tripfit_simulator.report.scales import round_step

WIDTH_PT = PT_PER_IN * HALF_IN
KEY_PT = 47

_HEIGHTS_IN = (3.5, 6.0)  # The least and the most; between them, the area's shape decides.
_PIXELS_PER_PT = 3
_PAPER, _ROAD = "#ffffff", "#bcc5ce"
_SPARSE_SHARE = 0.05  # Roads that cover less of the picture are drawn thicker.
_MOST_DEPOTS = 5  # More would hide the map.

_Pixels: TypeAlias = NDArray[np.uint8]  # Numbers of colours: the paper's, a road's, then others.


class Stroke(NamedTuple):
    """Some of the map's edges, and how to draw them."""

    edges: Int64s
    colour: str
    width_pt: float


class Ground:
    """A flat map with north up, which has the depots and the given places in view."""

    def __init__(self, network: RoadNetwork, depots: Int64s, lat: Floats, lon: Floats) -> None:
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
        lines = edge_lines(network, np.arange(len(network.edge_to)))
        ends = self.placed(lines.lat, lines.lon)
        in_view = np.all((ends >= 0).any(axis=1) & (ends <= self.size_pt).any(axis=1), axis=1)
        self._edges, self._lines = lines.edge[in_view], _PIXELS_PER_PT * ends[in_view]

    def placed(self, lat: Floats, lon: Floats) -> Floats:
        """Return points from the top left, along a new last axis."""
        from_middle_km = to_xyz_m(lat, lon) @ self._axes - self._middle_km
        return np.asarray(self.size_pt / 2 + self.pt_per_km * from_middle_km)

    def begin(self, strokes: Sequence[Stroke] = ()) -> Picture:
        """Draw the roads, some of them in colour, and leave room for a key below."""
        picture = Picture(WIDTH_PT, self.size_pt[1] + KEY_PT)
        uri = self._with(strokes) if strokes else self._roads_uri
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
    def _roads(self) -> _Pixels:
        """All roads, as pixels, so that a city's do not make the file large."""
        width, height = np.ceil(_PIXELS_PER_PT * self.size_pt).astype(int)
        pixels = np.zeros((height, width), np.uint8)
        is_sparse = np.abs(np.diff(self._lines, axis=1)).sum() < _SPARSE_SHARE * pixels.size
        _draw(pixels, self._lines, 1, 2 if is_sparse else 1)
        return pixels

    @cached_property
    def _roads_uri(self) -> str:
        return _as_uri(self._roads, [])

    def _with(self, strokes: Sequence[Stroke]) -> str:
        pixels = self._roads.copy()
        for ink, (edges, _, width_pt) in enumerate(strokes, start=2):
            _draw(pixels, self._lines[np.isin(self._edges, edges)], ink, _PIXELS_PER_PT * width_pt)
        return _as_uri(pixels, [it.colour for it in strokes])


def _draw(pixels: _Pixels, lines: Floats, ink: int, width: float) -> None:
    """Stamp a round pen along all lines at once, which is far quicker than one by one."""
    starts, steps = lines[:, 0], lines[:, 1] - lines[:, 0]
    counts = np.ceil(np.abs(steps).max(axis=1)).astype(np.int64) + 1
    line, place = places_in_runs(counts)
    gone = place / np.maximum(counts - 1, 1)[line]
    x, y = ((starts[line, k] + gone * steps[line, k]).astype(np.int64) for k in (0, 1))
    (height, across), reach = pixels.shape, int(width / 2)
    inside = (x >= reach) & (x < across - reach) & (y >= reach) & (y < height - reach)
    middles, flat = (y * across + x)[inside], pixels.reshape(-1)
    for right, down in product(range(-reach, reach + 1), repeat=2):
        if hypot(right, down) <= width / 2:
            flat[middles + down * across + right] = ink


def _as_uri(pixels: _Pixels, colours: Sequence[str]) -> str:
    image = Image.fromarray(pixels)
    image.putpalette(bytes.fromhex("".join([_PAPER, _ROAD, *colours]).replace("#", "")))
    image.save(file := BytesIO(), "png", compress_level=3)
    return f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
