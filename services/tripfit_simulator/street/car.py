"""Where one vehicle truly is, and how it gets on."""

import math

from tripfit.times import LONG_AGO_MS, MINUTE_MS
from tripfit_simulator.results.legs import Leg
from tripfit_simulator.street.world import World

_LUCK_SPREAD, _LUCK_LASTS_MS = 0.22, 10 * MINUTE_MS


class Car:
    """Drives a block at a time. Under way, `node` is the junction ahead."""

    def __init__(self, world: World, vehicle_id: str, node: int) -> None:
        self.node = node
        self._world, self._chance = world, world.chance(f"car {vehicle_id}")
        self._bound_for, self._way = world.place(node), list[int]()
        self._edge, self._left_ms, self.arrives_ms = 0, LONG_AGO_MS, LONG_AGO_MS
        self._luck = 0.0
        self._leg = Leg()

    @property
    def place(self) -> int:
        """The map's node at which it is, or will be next."""
        return self._world.place(self.node)

    @property
    def has_driven(self) -> bool:
        """Whether it has moved since `end_leg`."""
        return self._leg.drive_ms > 0

    def is_moving(self, now_ms: int) -> bool:
        """Tell whether it is between two junctions."""
        return now_ms < self.arrives_ms

    def position(self, now_ms: int) -> tuple[float, float]:
        """Return its latitude and longitude."""
        if not self.is_moving(now_ms):
            return self._world.at(self.node)
        share = (now_ms - self._left_ms) / (self.arrives_ms - self._left_ms)
        return self._world.along(self._edge, share)

    def expects_ms(self, place: int, leaves_ms: int) -> int:
        """Return how long the drive to a place usually takes."""
        return self._world.usual_ms(self._way_to(place), leaves_ms)

    def drive_towards(self, place: int, now_ms: int) -> int:
        """Set off along the next block, and return when it ends."""
        self._edge = self._way_to(place).pop()
        luck = self._next_luck(now_ms)
        self.node, ends_ms, length_m = self._world.drive(self._edge, now_ms, luck, self._chance)
        self._left_ms, self.arrives_ms = now_ms, ends_ms
        self._leg.add(self._edge, now_ms, ends_ms, length_m)
        return ends_ms

    def end_leg(self) -> Leg:
        """Return what it has driven since the last call."""
        leg, self._leg = self._leg, Leg()
        return leg

    def _way_to(self, place: int) -> list[int]:
        if place != self._bound_for:
            self._bound_for, self._way = place, self._world.way(self.node, place)
        return self._way

    def _next_luck(self, now_ms: int) -> float:
        """Let the luck fade towards a new draw, and return it as a factor on the time."""
        kept = math.exp((self._left_ms - now_ms) / _LUCK_LASTS_MS)
        fresh = self._chance.gauss(0, _LUCK_SPREAD)
        self._luck = kept * self._luck + math.sqrt(1 - kept * kept) * fresh
        # Bad luck is met for fewer blocks, as each takes longer. So the mean over blocks is 1.
        return math.exp(self._luck + _LUCK_SPREAD**2 / 2)
