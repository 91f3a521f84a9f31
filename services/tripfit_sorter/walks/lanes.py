"""The places at one end of a trip, laid out so that the processor bounds LANES of them at once.

Times are floats that count from the wished time, and drives go at the quickest that traffic gets.
So the loops over lanes have neither a call nor a branch.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Int64s
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import POTENTIALS, Roads
from tripfit.roads.simd import LANES, extreme_changes, greatest_falls, greatest_rises
from tripfit.schedules.walks import MOST_PLACES, count_of, effort_ms, node_at, walk_ms

F32: TypeAlias = np.float32
NO_FIT = 2**31 - 256  # The greatest that is both a float and an integer of 32 bits.

_GROUPS = MOST_PLACES // LANES


class Lanes(Prepared):
    """Arrays by group and lane. The first place also fills what is left of the last group."""

    potentials: NDArray[np.int16]  # By group, landmark and lane.
    walks_ms: NDArray[F32]
    efforts_ms: NDArray[F32]
    ready_ms: NDArray[F32]  # Of pick-ups, as is the next.
    ride_ms: NDArray[F32]  # The least that the ride from there and the last walk cost.
    box: NDArray[np.int16]  # The least and the greatest of each potential; then two scratch rows.
    changes: NDArray[np.int16]  # Scratch: of the potentials on the way there, and on from there.


class Rates(NamedTuple):
    """What turns a drive in the index into time and cost."""

    pace: F32
    stretch: F32
    rider_weight: F32


class Leg(NamedTuple):
    """The part of a schedule that a stop would go into."""

    node: np.int64
    leave_ms: F32
    next_node: np.int64  # With none to follow, it is the same and `has_next` is 0.
    has_next: F32
    replaced_ms: F32  # The drive between the two.
    next_ms: F32
    due_ms: F32
    delayed: F32  # How many riders arrive later for a delay of the next stop.


def empty_lanes() -> Lanes:
    """Make the arrays."""
    walks_ms, efforts_ms, ready_ms, rides_ms = np.zeros((4, _GROUPS, LANES), F32)
    potentials = np.zeros((_GROUPS, POTENTIALS, LANES), np.int16)
    box, changes = np.zeros((4, POTENTIALS), np.int16), np.zeros((2, LANES), np.int16)
    return Lanes(potentials, walks_ms, efforts_ms, ready_ms, rides_ms, box, changes)


@kernel
def lay_out(roads: Roads, places: Int64s, sets_off_ms: int, lanes: Lanes) -> int:
    """Fill all but `ride_ms`, and count the groups."""
    groups = (count_of(places) + LANES - 1) // LANES
    for group in range(groups):
        for lane in range(LANES):
            k = (group * LANES + lane) * (group * LANES + lane < count_of(places))
            own, on_foot_ms = roads.potentials[node_at(places, k)], walk_ms(places, k)
            for landmark in range(POTENTIALS):
                lanes.potentials[group, landmark, lane] = own[landmark]
            lanes.walks_ms[group, lane] = on_foot_ms
            lanes.efforts_ms[group, lane] = effort_ms(places, k)
            lanes.ready_ms[group, lane] = sets_off_ms + on_foot_ms if on_foot_ms else 0
    for landmark in range(POTENTIALS):
        least = most = lanes.potentials[0, landmark, 0]
        for group in range(groups):
            for potential in lanes.potentials[group, landmark]:
                least, most = min(least, potential), max(most, potential)
        lanes.box[0, landmark], lanes.box[1, landmark] = least, most
    return groups


@kernel
def least_ride_ms(roads: Roads, node: int, dropoffs: Lanes, groups: int, rates: Rates) -> int:
    """Bound what the ride from a node to any drop-off costs, with the walk from there."""
    least, for_driving = np.int32(NO_FIT), rates.stretch + rates.rider_weight * rates.pace
    for group in range(groups):
        greatest_rises(roads.potentials, node, dropoffs.potentials[group], dropoffs.changes[0])
        for lane in range(LANES):
            walking_ms = rates.rider_weight * dropoffs.walks_ms[group, lane]
            cost_ms = for_driving * _drive_ms(roads, dropoffs, 0, lane) + walking_ms
            least = min(least, _whole(cost_ms + dropoffs.efforts_ms[group, lane], True))  # noqa: FBT003
    return int(least)


@kernel
def least_for_pickup(
    roads: Roads, leg: Leg, pickups: Lanes, groups: int, rates: Rates, times_ms: tuple[F32, F32]
) -> tuple[int, int, int]:
    """Bound a pick-up in a leg, given its deadline and its boarding time. Each may be NO_FIT.

    Return what the detour costs; the time of the next stop; and the cost with the ride straight
    after it, up to the drop-off and the walk from there.
    """
    (by_ms, boarding_ms), (pace, stretch, weight) = times_ms, rates
    least_ms = soonest_ms = straight_ms = np.int32(NO_FIT)
    groups *= _might_fit(roads, leg, pickups, pace, (leg.leave_ms, by_ms))
    for group in range(groups):
        _measure(roads, leg, pickups, group)
        for lane in range(LANES):
            to_ms, on_ms = _drive_ms(roads, pickups, 0, lane), _drive_ms(roads, pickups, 1, lane)
            at_ms = max(leg.leave_ms + pace * to_ms, pickups.ready_ms[group, lane])
            next_ms, own_ms = at_ms + boarding_ms + pace * on_ms, pickups.efforts_ms[group, lane]
            fits = (at_ms <= by_ms) & (next_ms <= leg.due_ms)
            detour_ms = max(to_ms + on_ms - leg.replaced_ms, F32(0))
            ride_ms = weight * (at_ms + boarding_ms) + pickups.ride_ms[group, lane]
            least_ms = min(least_ms, _whole(stretch * detour_ms + own_ms, fits))
            soonest_ms = min(soonest_ms, _whole(next_ms, fits))
            straight_ms = min(straight_ms, _whole(stretch * to_ms + own_ms + ride_ms, fits))
    return int(least_ms), int(soonest_ms), int(straight_ms)


@kernel
def least_for_dropoff(
    roads: Roads, leg: Leg, dropoffs: Lanes, groups: int, rates: Rates, times_ms: tuple[F32, F32]
) -> tuple[int, int]:
    """Bound a drop-off in a leg, given when the leg begins and the rider's deadline.

    Return all that it costs or NO_FIT, and the drive on from it.
    """
    (leave_ms, by_ms), (pace, stretch, weight) = times_ms, rates
    least_ms = shortest_ms = np.int32(NO_FIT)
    groups *= _might_fit(roads, leg, dropoffs, pace, times_ms)
    for group in range(groups):
        _measure(roads, leg, dropoffs, group)
        for lane in range(LANES):
            to_ms, on_ms = _drive_ms(roads, dropoffs, 0, lane), _drive_ms(roads, dropoffs, 1, lane)
            at_ms, on_ms = max(leave_ms + pace * to_ms, F32(0)), leg.has_next * on_ms
            home_ms, next_ms = at_ms + dropoffs.walks_ms[group, lane], at_ms + pace * on_ms
            fits = (home_ms <= by_ms) & (next_ms <= leg.due_ms)
            riders_ms = home_ms + leg.delayed * max(next_ms - leg.next_ms, F32(0))
            cost_ms = stretch * max(to_ms + on_ms - leg.replaced_ms, F32(0)) + weight * riders_ms
            least_ms = min(least_ms, _whole(cost_ms + dropoffs.efforts_ms[group, lane], fits))
            shortest_ms = min(shortest_ms, _whole(on_ms, fits))
    return int(least_ms), int(shortest_ms)


@inlined
def _might_fit(roads: Roads, leg: Leg, lanes: Lanes, pace: F32, times_ms: tuple[F32, F32]) -> bool:
    """Test a leg against all places as one, which is far quicker and rules most legs out."""
    box, unit_ms = lanes.box, pace * roads.potential_unit_ms
    for landmark in range(POTENTIALS):
        box[2, landmark] = roads.potentials[np.uint64(leg.node), landmark]
        box[3, landmark] = roads.potentials[np.uint64(leg.next_node), landmark]
    at_ms = times_ms[0] + unit_ms * max(extreme_changes(box, 2, 0)[0] - 1, 0)
    next_ms = at_ms + unit_ms * max(extreme_changes(box, 1, 3)[0] - 1, 0)
    return bool(at_ms <= times_ms[1] and next_ms <= leg.due_ms)


@inlined
def _measure(roads: Roads, leg: Leg, lanes: Lanes, group: int) -> None:
    greatest_rises(roads.potentials, int(leg.node), lanes.potentials[group], lanes.changes[0])
    greatest_falls(roads.potentials, int(leg.next_node), lanes.potentials[group], lanes.changes[1])


@inlined
def _drive_ms(roads: Roads, lanes: Lanes, way: int, lane: int) -> F32:
    """Do as `least_drives_ms` does."""
    return max(F32(lanes.changes[way, lane]) - F32(1), F32(0)) * F32(roads.potential_unit_ms)


@inlined
def _whole(value: F32, fits: bool | np.bool_) -> np.int32:  # noqa: FBT001
    """Return an integer, as only the least of those can be found in lanes."""
    return np.int32(min(min(value, F32(NO_FIT - 256)) + F32(not fits) * F32(2**33), F32(NO_FIT)))
