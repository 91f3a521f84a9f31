"""Gives lines a common point wherever they meet, since a drawing does not say where they do."""

from collections import Counter, defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from tripfit.arrays import Bools, Floats
from tripfit.geo import EARTH_RADIUS_M
from tripfit.gis.layer import Shapes
from tripfit_routing.maps.arithmetic import sine_and_cosine

Point: TypeAlias = tuple[int, int]  # Longitude and latitude, in units of about a centimetre.

UNITS_PER_DEGREE = 10_000_000
_UNIT_M = np.radians(1 / UNITS_PER_DEGREE) * EARTH_RADIUS_M
# An end that meets nothing has missed its road. One that does may lie on a bridge over another.
_LOOSE_REACH_M, _REACH_M = 1.0, 0.05
# Beyond this, crossings with no shared point are too many to be bridges.
_MOST_BRIDGES_PER_JUNCTION = 0.5


class Joined(NamedTuple):
    """Each line's points, and what was assumed to get them."""

    courses: list[list[Point]]
    ends: int  # That were joined to a line near by.
    crossings: list[Point]  # Of lines on the ground, with no shared point.
    at_crossings: bool  # Whether they were joined there.


def join(lines: Shapes, is_level: Bools) -> Joined:
    """Join ends to the lines that they touch, and crossings if the drawing never marks them."""
    if not len(lines):
        return Joined([], 0, [], at_crossings=False)
    drawing = _Drawing(lines)
    ends = drawing.touching_ends(is_level)
    crossings = drawing.crossings(is_level)
    crossed = sorted({point for _, point in crossings})
    junctions = {point for point, count in drawing.uses.items() if count > 1} | {
        it for _, it in ends
    }
    at_crossings = len(crossed) > _MOST_BRIDGES_PER_JUNCTION * len(junctions)
    added: defaultdict[int, set[Point]] = defaultdict(set)
    for line, point in ends + crossings * at_crossings:
        added[line].add(point)
    courses = [drawing.course_with(line, added.get(line, set())) for line in range(len(lines))]
    return Joined(courses, len({point for _, point in ends}), crossed, at_crossings)


class _Drawing:
    """The lines as points on a grid, and as shapes on a plane in metres."""

    def __init__(self, lines: Shapes) -> None:
        degrees, owner = shapely.get_coordinates(lines, return_index=True)
        units = np.rint(degrees * UNITS_PER_DEGREE).astype(np.int64)
        self._scale_m = _UNIT_M * np.array([sine_and_cosine(np.median(degrees[:, 1]))[1], 1])
        self._flat = np.asarray(shapely.linestrings(units * self._scale_m, indices=owner))
        self._tree = shapely.STRtree(self._flat)
        self._courses: list[list[Point]] = [[] for _ in lines]
        for line, (x, y) in zip(owner.tolist(), units.tolist(), strict=True):
            if self._courses[line][-1:] != [(x, y)]:
                self._courses[line].append((x, y))
        self.uses = Counter(point for course in self._courses for point in course)

    def touching_ends(self, is_level: Bools) -> list[tuple[int, Point]]:
        """Return each line that the end of another touches without a shared point, and that end."""
        ends = [course[at] for course in self._courses for at in (0, -1)]
        is_loose = np.array([self.uses[it] == 1 for it in ends])
        reach_m = np.where(is_loose, _LOOSE_REACH_M, _REACH_M)
        near = self._tree.query(self._on_plane(ends), "dwithin", reach_m)
        return [
            (line, ends[end])
            for end, line in near.T.tolist()
            if (is_level[line] or self._ends_near(line, ends[end]))
            and (is_level[end // 2] or is_loose[end])
            and ends[end] not in self._courses[line]
        ]

    def crossings(self, is_level: Bools) -> list[tuple[int, Point]]:
        """Return each line on the ground that crosses another away from any end or shared point."""
        pairs = self._tree.query(self._flat, "crosses")
        pairs = pairs[:, (pairs[0] < pairs[1]) & is_level[pairs].all(axis=0)]
        met = shapely.intersection(*self._flat[pairs])
        xy_m, pair = shapely.get_coordinates(met, return_index=True)
        points = [(x, y) for x, y in np.rint(xy_m / self._scale_m).astype(np.int64).tolist()]
        return [
            (line, point)
            for lines, point in zip(pairs.T[pair].tolist(), points, strict=True)
            if self.uses[point] <= 1 and not any(self._ends_near(it, point) for it in lines)
            for line in lines
        ]

    def course_with(self, line: int, more: set[Point]) -> list[Point]:
        """Return a line's points, with more of them in their places along it."""
        course, added = self._courses[line], sorted(more - {*self._courses[line]}) if more else []
        if not added:
            return course
        steps_m = np.linalg.norm(np.diff(course, axis=0) * self._scale_m, axis=1)
        added_m = shapely.line_locate_point(self._flat[line], self._on_plane(added))
        # What lies before the start is located at the start, and likewise at the end.
        own_m = np.concatenate([[_REACH_M / 100], np.cumsum(steps_m) - _REACH_M / 100])
        every = course + added
        return [every[it] for it in np.argsort(np.append(own_m, added_m), kind="stable")]

    def _ends_near(self, line: int, point: Point) -> bool:
        course = self._courses[line]
        gaps_m: Floats = (np.array([course[0], course[-1]]) - point) * self._scale_m
        return bool(np.linalg.norm(gaps_m, axis=1).min() <= _LOOSE_REACH_M)

    def _on_plane(self, points: list[Point]) -> Shapes:
        return np.asarray(shapely.points(np.array(points) * self._scale_m))
