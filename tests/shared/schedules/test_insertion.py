from hypothesis import given

from tests.support.scenarios import rngs
from tripfit.schedules.insertion import first_usable
from tripfit.schedules.stops import Stop, StopKind, Trip, as_rows


@given(rng=rngs)
def test_halving_finds_the_row_that_a_walk_does(rng):
    dues_ms = sorted(rng.choices(range(20), k=rng.choice([1, 2, 3, 4, 50])))
    stops = [Stop(due_ms=due_ms, kind=StopKind.PICKUP) for due_ms in dues_ms]
    row = rng.randrange(min(len(stops), 2))
    if row:
        stops[1].kind = StopKind.MOVE
    trip = Trip(*[0] * 9)._replace(wished_ms=rng.randint(-1, 21))
    while row + 1 < len(stops) and stops[row + 1].due_ms < trip.wished_ms:
        row += 1
    pool = as_rows([Stop(), *stops, Stop(kind=StopKind.MOVE, due_ms=-5)])  # With two neighbours.
    assert first_usable(pool, 1, len(stops), trip) == 1 + row
