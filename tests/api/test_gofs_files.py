from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from msgspec import UNSET

from tests.support import gofs
from tests.support.coverage import around
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.times import to_ms
from tripfit_api.gofs.files import feed_files

NEW_YEAR = datetime(2026, 1, 1, 0, 30, tzinfo=UTC)


def published(coverage, wheelchair_places=frozenset()):
    zone = coverage.timezone or "UTC"
    told = GofsSettings(public_url="https://example.org", name="Hop", language="de", timezone=zone)
    made = feed_files("town", told, coverage, wheelchair_places, to_ms(NEW_YEAR))
    files = {name: gofs.read(name, content) for name, content in made.items()}
    gofs.check_consistent(files)
    return files


def test_each_span_is_a_rule_with_its_days():
    hours = "Mo-Fr 06:00-22:00; Sa 08:00-02:00; Dec 25 off"
    files = published(around((0, 3), opening_hours=hours, timezone="Asia/Tokyo"))
    windows = [(it.start_pickup_window, it.end_pickup_window) for it in files["operating_rules"]]
    assert windows == [("06:00:00", "22:00:00"), ("08:00:00", "26:00:00")]
    weekdays, saturday = files["calendars"]
    assert (weekdays.days, weekdays.excepted_dates) == (gofs.DAYS[:5], {"20261225"})
    assert (weekdays.start_date, weekdays.end_date) == ("20251231", "20270101")
    assert (saturday.days, saturday.excepted_dates) == (("sat",), set())


def test_with_no_hours_every_zone_leads_to_every_zone_at_any_time():
    files = published(around((0, 3), (6, 9)))
    assert len({(it.from_zone_id, it.to_zone_id) for it in files["operating_rules"]}) == 4
    assert all(it.start_pickup_window is UNSET for it in files["operating_rules"])
    assert [(it.days, it.excepted_dates) for it in files["calendars"]] == [(gofs.DAYS, set())]


@pytest.mark.parametrize(
    ("places", "types"),
    [(set(), ["standard"]), ({1, 2}, ["accessible"]), ({0, 1}, ["accessible", "standard"])],
)
def test_vehicle_types_follow_the_fleet(places, types):
    assert published(around((0, 3)), places)["operating_rules"][0].vehicle_type_id == types


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
@pytest.mark.parametrize(
    "hours",
    [
        "Mo-Fr 06:00-22:00; Sa 08:00-04:00",
        "Sa,Su 00:00-24:00",
        "00:00-02:30,23:30-24:00",
        "02:30-05:00",
        "24/7; Jan 02,Mar 29 off",
    ],
)
def test_a_planner_and_the_dispatcher_agree_even_when_the_clocks_change(zone, hours):
    coverage, local = around((0, 3), opening_hours=hours, timezone=zone), ZoneInfo(zone)
    files = published(coverage)

    def near_a_change(moment, by):
        return len({(moment + shift).astimezone(local).utcoffset() for shift in (-by, by)}) > 1

    days = [NEW_YEAR + timedelta(number) for number in range(360)]
    changing = [day for day in days if near_a_change(day, timedelta(2))]
    assert changing
    for day in days[:7] + changing:
        for moment in (day + timedelta(minutes=15 * step) for step in range(96)):
            offered, is_open = gofs.offers_pickup(files, moment), coverage.is_open(to_ms(moment))
            assert offered == is_open or (is_open and near_a_change(moment, timedelta(hours=1)))
