import math

from hypothesis import given

from tests.support.scenarios import rngs
from tripfit.schedules.stops import Stop, StopKind, as_rows
from tripfit_scheduler.rescuing.lateness import late_ms
from tripfit_scheduler.rescuing.risk import weigh_risk

KINDS = [StopKind.PICKUP, StopKind.DROPOFF, StopKind.MOVE, StopKind.END]
HOUR_MS = 3_600_000


def some_stops(rng):
    return [
        Stop(
            time_ms=rng.randrange(HOUR_MS),
            earliest_ms=rng.randrange(HOUR_MS),
            latest_ms=rng.randrange(2 * HOUR_MS),
            booking=rng.randrange(3),
            leg_ms=rng.choice([0, 60_000]),
            kind=rng.choice(KINDS),
        )
        for _ in range(rng.randint(1, 8))
    ]


def plain_late_ms(stops):
    shift_end_ms = stops[0].latest_ms
    return [
        max(0, it.time_ms - it.latest_ms, it.time_ms - shift_end_ms if it.is_for_rider else 0)
        for it in stops[1:]
    ]


def plain_short_ms(ahead, now_ms, margin):
    """Return how much the last of these stops lacks of half its margin."""
    stop = ahead[-1]
    if not (stop.is_for_rider and stop.leg_ms):
        return 0
    wishes_ms = [it.earliest_ms for it in ahead if it.is_pickup and it.booking == stop.booking]
    from_ms = max(now_ms, wishes_ms[-1] - 600_000) if wishes_ms else now_ms
    x = max(stop.time_ms - from_ms, 0)
    needed_ms = round(margin * math.sqrt(x + x * x / 300_000) / 2)
    return max(needed_ms - max(stop.latest_ms - stop.time_ms, 0), 0)


@given(rng=rngs)
def test_a_stop_is_late_after_its_promise_and_a_riders_after_the_shift_too(rng):
    stops = some_stops(rng)
    assert late_ms(stops) == plain_late_ms(stops)


@given(rng=rngs)
def test_risk_is_all_lateness_and_what_riders_lack_of_half_their_margin(rng):
    stops, now_ms, margin = some_stops(rng), rng.randrange(HOUR_MS // 2), rng.choice([0, 50, 400])
    short_ms = [plain_short_ms(stops[1 : k + 1], now_ms, margin) for k in range(1, len(stops))]
    assert weigh_risk(as_rows(stops), now_ms, float(margin)) == (
        sum(plain_late_ms(stops) + short_ms),
        any(it.is_pickup for it in stops[1:]),
    )
