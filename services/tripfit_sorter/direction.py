"""The paper's baseline: prefer the vehicle that is heading the trip's way."""

import math

from tripfit.arrays import Floats
from tripfit.jit import entry, inlined
from tripfit.roads.index import Roads, straight_m
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip
from tripfit_sorter.pockets import event_before


@entry
def headings(roads: Roads, schedules: Schedules, trip: Trip, cosines: Floats) -> None:
    """Compare each vehicle's leg at the wished time with the trip. One standing still gets 0."""
    for vehicle in range(len(cosines)):
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        k = event_before(rows, trip.wished_ms, 0)
        leg = (rows[k].node, rows[min(k + 1, len(rows) - 1)].node)
        cosines[vehicle] = _cosine(roads, leg, (trip.pickup_node, trip.dropoff_node))


@inlined
def _cosine(roads: Roads, a: tuple[int, int], b: tuple[int, int]) -> float:
    xyz, product = roads.xyz_m, 0.0
    for axis in range(3):
        product += (xyz[a[1], axis] - xyz[a[0], axis]) * (xyz[b[1], axis] - xyz[b[0], axis])
    cosine = product / (straight_m(roads, a[0], a[1]) * straight_m(roads, b[0], b[1]))
    return cosine if math.isfinite(cosine) else 0.0
