"""Gathers the roads that a reader finds into segments."""

from array import array
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from tripfit_routing.maps.car_rules import (
    DEFAULT_KMH,
    Direction,
    Height,
    Tags,
    height,
    is_boardable,
    open_directions,
)
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.segments import Segments, straight_m
from tripfit_routing.maps.speed_limits import limit_kmh

# No road runs this far without a point. One misplaced node would add thousands of kilometres.
_LONGEST_SEGMENT_M = 100_000.0


class RoadList:
    """The roads read so far. `unit` is what the source calls one: "ways", "edges" or "lines"."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._dropped: Counter[str] = Counter()
        self._assumed: Counter[str] = Counter()
        self._numbers: dict[Hashable, int] = {}
        self._barriers: set[int] = set()
        self._lat, self._lon = array("d"), array("d")
        self._tail, self._head = array("q"), array("q")
        self._kmh, self._stretch, self._boardable = array("d"), array("d"), array("b")
        self._height = array("b")

    def point(self, key: Hashable, lat: float, lon: float, *, is_barrier: bool = False) -> int:
        """Return the number of the point called `key`, adding it if it is new."""
        number = self._numbers.setdefault(key, len(self._lat))
        if number == len(self._lat):
            self._lat.append(lat)
            self._lon.append(lon)
        if is_barrier:
            self._barriers.add(number)
        return number

    def add(
        self,
        points: Sequence[int],
        *,
        kmh: float,
        boardable: bool,
        height: Height = Height.GROUND,
        stretch: float = 1.0,
    ) -> None:
        """Add one direction of a road, which is `stretch` times as long as its points show."""
        if not self._barriers.isdisjoint(points):
            for tail, head in pairwise(points):
                ends = [self._side_of(tail, head), self._side_of(head, tail)]
                self.add(ends, kmh=kmh, boardable=boardable, height=height, stretch=stretch)
            return
        count = len(points) - 1
        self._tail.extend(points[:-1])
        self._head.extend(points[1:])
        self._kmh.extend([kmh] * count)
        self._stretch.extend([stretch] * count)
        self._boardable.extend([boardable] * count)
        self._height.extend([height] * count)

    def add_way(self, tags: Tags, points: Sequence[int | None]) -> None:
        """Add the open directions of a road. None stands for a point that the file lacks."""
        self.note_speed(tags)
        if None in points:
            self.note_dropped("cut short where the file lacks their nodes")
        forward, backward = open_directions(tags)
        add = partial(self.add, boardable=is_boardable(tags), height=height(tags))
        # Joining the nodes on either side of a missing one would invent a road.
        for _, group in groupby(points, key=lambda point: point is None):
            run = [point for point in group if point is not None]
            if forward:
                add(run, kmh=speed_kmh(tags, "forward"))
            if backward:
                add(run[::-1], kmh=speed_kmh(tags, "backward"))

    def step(self, start: Hashable, end: Hashable) -> tuple[int, int]:
        """Return the ends of the segment, if there is one, between two points that were added."""
        tail, head = self._numbers[start], self._numbers[end]
        return (
            self._numbers.get(("side", tail, head), tail),
            self._numbers.get(("side", head, tail), head),
        )

    def note_dropped(self, reason: str) -> None:
        """Count a road that is left out."""
        self._dropped[f"{self._unit} {reason}"] += 1

    def note_speed(self, tags: Tags) -> None:
        """Count a road if its speed has to be assumed."""
        if not (limit_kmh(tags, "forward") or limit_kmh(tags, "backward")):
            limit = "an unreadable" if "maxspeed" in tags else "no"
            self._assumed[f"{self._unit} with {limit} speed limit, given their class's speed"] += 1

    def finish(self) -> Reading:
        """Return all that was added."""
        lat, lon = np.array(self._lat), np.array(self._lon)
        tail, head = np.array(self._tail, np.int64), np.array(self._head, np.int64)
        length_m = straight_m(lat, lon, tail, head) * np.array(self._stretch)
        segments = Segments(
            lat=lat,
            lon=lon,
            tail=tail,
            head=head,
            time_ms=length_m / np.array(self._kmh) * 3600,
            length_m=length_m,
            boardable=np.array(self._boardable, np.bool_),
            height=np.array(self._height, np.int64),
        )
        is_sound = length_m <= _LONGEST_SEGMENT_M
        dropped = {
            **self._dropped,
            "passages through a bollard or closed gate": len(self._barriers),
            "leaps of over 100 km between two nodes": int((~is_sound).sum()),
        }
        return Reading(segments=segments.select(is_sound), dropped=dropped, assumed=self._assumed)

    def _side_of(self, point: int, neighbour: int) -> int:
        """Give a barrier a separate point on each side, so that cars reach it but cannot pass."""
        if point not in self._barriers:
            return point
        return self.point(("side", point, neighbour), self._lat[point], self._lon[point])


def speed_kmh(tags: Tags, direction: Direction) -> float:
    """Return the speed at which a car drives an open road."""
    return limit_kmh(tags, direction) or DEFAULT_KMH[tags["highway"]]
