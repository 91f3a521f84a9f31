import numpy as np
from hypothesis import given

from tests.support.scenarios import rngs
from tripfit.roads.traffic import steady_traffic
from tripfit.schedules.stops import Stop, as_rows, parked, replan


def random_schedule(rng):
    stops = as_rows([Stop()] * rng.randint(1, 8))
    for stop in stops:
        stop["leg_ms"], stop["dwell_ms"] = rng.randrange(100), rng.choice([0, 30])
        stop["earliest_ms"], stop["latest_ms"] = rng.randrange(600), rng.randrange(1500, 2000)
        stop["seats"], stop["wheelchairs"] = rng.randint(-2, 2), rng.randint(-1, 1)
    first = as_rows([parked(0, from_ms=50, seats=20, wheelchair_places=10)])
    return np.concatenate([first, stops])


def drive(stops, leaves_ms):
    """Yield when each stop is served."""
    for stop in stops:
        at_ms = max(leaves_ms + stop["leg_ms"], stop["earliest_ms"])
        leaves_ms = at_ms + stop["dwell_ms"]
        yield at_ms


def keeps_promises(stops, first_at_ms):
    times_ms = [first_at_ms, *drive(stops[1:], first_at_ms + stops["dwell_ms"][0])]
    return all(times_ms <= stops["latest_ms"])


@given(rng=rngs)
def test_times_loads_and_slack_agree_with_plain_python(rng):
    rows, now_ms = random_schedule(rng), rng.randrange(100)
    replan(steady_traffic(), rows, now_ms)
    stops = rows[1:]
    assert stops["time_ms"].tolist() == list(drive(stops, leaves_ms=max(50, now_ms)))
    assert all(stops["free_seats"] == 20 - np.cumsum(stops["seats"]))
    assert all(stops["free_wheelchairs"] == 10 - np.cumsum(stops["wheelchairs"]))
    for k, due_ms in enumerate(stops["due_ms"]):
        assert keeps_promises(stops[k:], due_ms)
        assert not keeps_promises(stops[k:], due_ms + 1)
