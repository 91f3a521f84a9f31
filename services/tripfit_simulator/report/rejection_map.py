"""Draws where requests were rejected."""

from base64 import b64encode
from io import BytesIO
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from pyproj import Proj

from tripfit.arrays import Bools, Floats
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.pages.palette import GREY, HALF_IN, INK
from tripfit_simulator.report.picture import PT_PER_IN, Picture, shade
from tripfit_simulator.report.scales import round_step

_RADIUS_KM = EARTH_RADIUS_M / 1000
_MAP_HEIGHTS_IN = (3.5, 6.0)  # The least and the most; between them, the area's shape decides.
_WIDTH_PT = PT_PER_IN * HALF_IN
_KEY_PT = 47
_CELL_PT = 10
_LARGEST_PT = 1.1 * _CELL_PT
_PIXELS_PER_PT = 3
_REDS = ("#f9c98a", "#e0692b", "#7a1408")
_SHADES = 40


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


def rejections(ground: Ground, served: Bools) -> bytes:
    """Draw a circle for each neighbourhood: its area by rejections, its colour by their share."""
    pt_per_km = _WIDTH_PT / (2 * ground.half[0])
    size_pt = 2 * pt_per_km * ground.half
    roads, pickups, depot = (size_pt / 2 + it * [pt_per_km, -pt_per_km] for it in ground[:3])
    picture = Picture(_WIDTH_PT, size_pt[1] + _KEY_PT)
    _draw_roads(picture, roads, size_pt)
    edges = [np.arange(0, end + _CELL_PT, _CELL_PT) for end in size_pt]
    asked, rejected = (np.histogramdd(it, edges)[0] for it in (pickups, pickups[~served]))
    most = max(rejected.max(), 4)
    for cell in zip(*np.nonzero(rejected), strict=True):
        x, y = _CELL_PT * (np.array(cell) + 0.5)
        colour = shade(_REDS, rejected[cell] / asked[cell])
        picture.add("circle", cx=x, cy=y, r=_radius_pt(rejected[cell] / most), fill=colour)
    _draw_depot(picture, *depot)
    _draw_scale(picture, pt_per_km, 0.975 * size_pt[1])
    _draw_key(picture, most, size_pt[1] + _KEY_PT / 2)
    return picture.svg()


def _radius_pt(share: float) -> float:
    return float(max(_LARGEST_PT / 2 * np.sqrt(share), 0.7))


def _draw_roads(picture: Picture, roads: Floats, size_pt: Floats) -> None:
    """Draw them as pixels, so that a city's roads do not make the file large."""
    shown = roads[np.any(((roads >= 0) & (roads <= size_pt)).all(axis=2), axis=1)]
    image = Image.new("P", tuple(np.ceil(_PIXELS_PER_PT * size_pt).astype(int).tolist()))
    image.putpalette(bytes.fromhex("ffffff bcc5ce"))
    pen = ImageDraw.Draw(image)
    for line in (_PIXELS_PER_PT * shown).reshape(-1, 4).tolist():
        pen.line(line, fill=1)
    image.save(file := BytesIO(), "png")
    uri = f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
    picture.add("image", href=uri, width=size_pt[0], height=size_pt[1])


def _draw_depot(picture: Picture, x: float, y: float) -> None:
    picture.add("rect", x=x - 3.5, y=y - 3.5, width=7, height=7, fill=INK, stroke="white")
    gap_pt, anchor = (7, "start") if x < 0.85 * _WIDTH_PT else (-7, "end")
    halo = {"stroke": "white", "stroke_width": "3", "paint_order": "stroke"}
    picture.text(x + gap_pt, y, "Depot", anchor, fill=INK, **halo)


def _draw_scale(picture: Picture, pt_per_km: float, y: float) -> None:
    length_km, right = round_step(_WIDTH_PT / pt_per_km, 8), 0.96 * _WIDTH_PT
    picture.path([right - length_km * pt_per_km, right], [y, y], stroke=INK, stroke_width=1.5)
    picture.text(right, y - 8, f"{length_km:g} km", "end", fill=INK)


def _draw_key(picture: Picture, most: float, y: float) -> None:
    left, length = 14, 158
    picture.text(left + length / 2, y - 14, "Share of requests rejected")
    for share in np.arange(_SHADES) / _SHADES:  # Each covers the rest, which leaves no seams.
        ends = [left + share * length, left + length]
        picture.path(ends, [y, y], stroke=shade(_REDS, share), stroke_width=8)
    for share in (0, 0.5, 1):
        picture.text(left + share * length, y + 14, f"{share:.0%}")
    picture.text(280, y - 14, "Number rejected")
    for x, part in ((230, 10), (280, 3), (330, 1)):
        count = np.ceil(float(f"{most / part:.1g}"))
        picture.add("circle", cx=x, cy=y, r=_radius_pt(count / most), fill=GREY)
        picture.text(x, y + 14, f"{count:,.0f}")
