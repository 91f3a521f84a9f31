from datetime import UTC, datetime

from tripfit.messages import Point, TripRequest
from tripfit.settings import MAX_PARTY
from tripfit_simulator.trips import read_trips
from tripfit_simulator.trips.columns import LIMITS
from tripfit_simulator.trips.requests import as_requests

HEADER = "request_id,pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
ROW = "2030-01-01T08:00:00,1,2,3,4"
WHERE_AND_WHEN = Point(1, 2), Point(3, 4), datetime(2030, 1, 1, 8, tzinfo=UTC)


def trips_of(folder, *lines):
    (folder / "trips.csv").write_text("\n".join(lines) + "\n")
    return read_trips(folder / "trips.csv")


def test_each_limit_reaches_the_requests_field_of_its_name(tmp_path):
    for limit in LIMITS:
        value = True if limit.name == "stops_only" else 12.5
        trips = trips_of(tmp_path, f"{HEADER},{limit.name}", f"a,{ROW},", f"b,{ROW},{value}")
        assert list(as_requests(trips, [1, 0])) == [
            TripRequest("b", *WHERE_AND_WHEN, **{limit.name: value}),
            TripRequest("a", *WHERE_AND_WHEN),
        ]
        assert list(trips.limits_given()) == [limit.name]
        assert trips.take([0]).limits_given() == {}


def test_a_file_allows_the_same_largest_party_as_a_request(tmp_path):
    lines = f"{HEADER},passengers", f"a,{ROW},{MAX_PARTY}", f"b,{ROW},{MAX_PARTY + 1}"
    trips = trips_of(tmp_path, *lines)
    assert [it.passengers for it in as_requests(trips, [0])] == [MAX_PARTY]
    assert trips.unusable.counts() == {"party size out of range": 1}
