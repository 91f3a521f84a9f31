import json
from dataclasses import replace

from tests.support.coverage import around
from tests.support.live import on_a_line, ride, serving
from tripfit.areas.coverage import read_coverage


def area(name, coverage):
    return replace(on_a_line(window_s=900), name=name, coverage=coverage)


def test_the_polygon_around_a_pickup_chooses_among_areas_on_one_map(tmp_path):
    plans = area("rest", None), area("south", around((0, 3))), area("north", around((6, 9)))
    with serving(tmp_path, *plans) as api:
        for name, pickup, dropoff in [("south", 1, 3), ("rest", 4, 5), ("north", 6, 9)]:
            assert api.book(ride(name, pickup, dropoff))["status"] == "accepted"
            assert api.read(f"/v1/requests/{name}")["area"] == name


def test_requests_outside_the_polygon_or_the_hours_are_rejected(tmp_path):
    # `ride` counts from noon UTC on a Saturday in May, which is 14:00 in Berlin.
    coverage = around((0, 3), opening_hours="Sa 14:01-15:00", timezone="Europe/Berlin")
    with serving(tmp_path, area("south", coverage)) as api:
        assert api.book(ride("early", at_s=59))["reason"] == "outside_opening_hours"
        assert api.book(ride("from", 4, 1, at_s=60))["reason"] == "outside_service_area"
        assert api.book(ride("to", 1, 4, at_s=60))["reason"] == "outside_service_area"
        assert api.book(ride("first", at_s=60))["status"] == "accepted"
        # With no zone, a replayed time is Berlin's. In UTC this would be after closing.
        local = ride("local", pickup_time="2030-05-04T14:30:00")
        assert api.book(local)["status"] == "accepted"


def test_the_api_shows_a_service_area_as_a_file_that_can_be_used_again(tmp_path):
    coverage = around((0, 3), opening_hours="Mo 06:00-22:00", timezone="Europe/Berlin")
    with serving(tmp_path, area("south", coverage), area("rest", None)) as api:
        south, rest = api.read("/v1/areas")
    (tmp_path / "shown.json").write_text(json.dumps(south["service_area"]))
    shown = read_coverage(tmp_path / "shown.json")
    assert shown.shape.equals(coverage.shape)
    assert (shown.opening_hours, shown.timezone) == ("Mo 06:00-22:00", "Europe/Berlin")
    assert rest["service_area"] is None
