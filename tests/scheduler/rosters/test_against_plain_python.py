"""The kernels that take floating stops along, beside a plain walk through every insertion."""

import random
from itertools import combinations_with_replacement, pairwise

import pytest
from msgspec.structs import replace

from tests.support.day import seconds
from tripfit.messages.commands import CancelRequest
from tripfit.messages.rosters import Roster
from tripfit.schedules.stops import Stop, StopKind

WINDOW_MS = 300_000


def timed(stops, now_ms):
    """Return each stop's time on a line of nodes 60 s apart, or None if any rule is broken."""
    node, leaves_ms, riders, times_ms = stops[0].node, max(stops[0].time_ms, now_ms), 0, []
    for before, stop in pairwise(stops):
        at_ms = max(leaves_ms + 60_000 * abs(stop.node - node), stop.earliest_ms)
        is_off_duty = stop.kind == StopKind.SHIFT_START and before.is_dropoff
        if at_ms > min(stop.latest_ms, stops[0].latest_ms) or is_off_duty:
            return None
        if stop.is_duty and riders:
            return None
        riders += stop.is_pickup - stop.is_dropoff
        node, leaves_ms = stop.node, at_ms + stop.dwell_ms
        times_ms.append(at_ms)
    return times_ms


def insertions(stops, origin, destination, at_ms):
    by_ms = at_ms + WINDOW_MS
    pickup = Stop(kind=StopKind.PICKUP, node=origin, earliest_ms=at_ms, latest_ms=by_ms)
    by_ms += 60_000 * abs(origin - destination)
    dropoff = Stop(kind=StopKind.DROPOFF, node=destination, latest_ms=by_ms)
    for i, j in combinations_with_replacement(range(1, len(stops) + 1), 2):
        rest = [replace(it) for it in stops[j:]]
        for stop in rest:
            if not stop.floats:
                break
            stop.node = destination
        yield [*stops[:i], pickup, *stops[i:j], dropoff, *rest]


@pytest.mark.parametrize("seed", range(8))
def test_whatever_fits_is_booked_and_every_plan_can_be_driven(open_day, seed):
    rng, day, booked = random.Random(seed), open_day(nodes=10), []
    shifts = (
        day.shift(100, 4000, (500, 1800, 300), (1500, 3000, 400), home=rng.choice([None, 3])),
        day.shift(rng.choice([4000, 4500]), 8000, (6000, 6600, 600), start=rng.choice([None, 8])),
    )
    day.add("a", seats=99, roster=Roster(dated=shifts))
    for number in range(40):
        (origin, destination), at_s = rng.sample(range(10), 2), rng.randrange(8000)
        tried = insertions(day.vehicles()["a"].stops, origin, destination, day.now_ms + 1000 * at_s)
        fits = any(timed(it, day.now_ms) for it in tried)
        day.book(name := f"r{number}", origin, destination, at_s)
        if day.ride(name).state == "scheduled":
            booked.append(name)
            assert seconds(day.ride(name).pickup_time) >= at_s
        else:
            assert not fits
        if booked and rng.random() < 0.3:
            day.tell(CancelRequest(booked.pop(rng.randrange(len(booked)))))
        stops = day.vehicles()["a"].stops
        assert timed(stops, day.now_ms) == [it.time_ms for it in stops[1:]]
        assert sum(it.is_break for it in stops) == 3
