"""Rides by the day that they are for."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from tests.support.live import at, on_a_line, ride, serving
from tripfit.store import retention
from tripfit.store.schema import requests
from tripfit.times import to_ms

NAMES = ["=1+1", "+x", "-5", "@x", "007", 'Zoë, "Z"', "ليلى"]
PHONES = ["+43 676 1", "0676123", "(01) 234"]


def ids(api, day, **query):
    return [it["request_id"] for it in api.read(f"/v1/days/{day}/rides", **query)["items"]]


def table(api, path):
    answer = api.get(path).raise_for_status()
    assert answer.content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))


def test_the_day_on_which_the_clocks_go_back_has_25_hours_and_comes_in_pages(tmp_path):
    times = {"before": "26T21:59", "first": "26T22:00", "b": "27T09:00", "a": "27T09:00"}
    times |= {"last": "27T22:59", "after": "27T23:00"}
    with serving(tmp_path, replace(on_a_line(), timezone="Europe/Vienna")) as api:
        for name, time in times.items():
            when = {"pickup_time": f"2030-10-{time}:00Z", "booked_at": "2030-10-25T12:00:00Z"}
            api.book(ride(name, passengers=3 if name == "b" else 1) | when)
        page = api.read("/v1/days/2030-10-27/rides", limit=2, timezone="Asia/Tokyo")
        assert page["items"] == [api.read(f"/v1/requests/{it}") for it in ("first", "a")]
        assert ids(api, "2030-10-27", after=page["next"]) == ["b", "last"]
        assert api.read("/v1/days/2030-10-27/figures")["by_state"] == {
            "scheduled": 3,
            "rejected": 1,
        }
        rows = {it["request_id"]: it for it in table(api, "/v1/months/2030-10/rides.csv")}
    assert [(rows[it]["wished_time"], rows[it]["utc_offset_h"]) for it in ("first", "last")] == [
        ("2030-10-27 00:00:00", "2"),
        ("2030-10-27 23:59:00", "1"),
    ]


def test_an_area_with_no_zone_goes_by_the_callers_or_by_utc(api):
    api.book(ride("noon in UTC"))
    assert ids(api, "2030-05-04") == ids(api, "2030-05-05", timezone="Pacific/Auckland") != []
    assert ids(api, "2030-05-04", timezone="Pacific/Auckland") == []


@pytest.mark.parametrize(
    "path",
    [
        "days/2030-02-30/rides",
        "days/9999-12-31/figures",
        "days/2030-05-04/rides?timezone=../Mars",
        "days/2030-05-04/rides?after=x",
        "months/2030-13/figures",
        "months/2030-05/rides.csv?area=nowhere",
    ],
)
def test_a_bad_day_month_or_zone_is_refused(shared_api, path):
    assert shared_api.get(f"/v1/{path}").status_code == 422


def test_names_and_phones_stay_text_in_a_spreadsheet(api):
    for k, name in enumerate(NAMES):
        rider = {"name": name, "phone": PHONES[k % 3], "notes": "Dialysis"}
        api.book(ride(f"r{k}", at_s=600 * k, rider=rider, pickup_name="=A1"))
    rows = table(api, "/v1/months/2030-05/rides.csv")
    assert [it["name"] for it in rows] == [*(f"'{it}" for it in NAMES[:5]), *NAMES[5:]]
    assert [it["phone"] for it in rows[:3]] == [f"'{it}" for it in PHONES]
    assert rows[0]["pickup"] == "'=A1"
    assert "Dialysis" not in str(rows)


def test_a_months_figures_add_up_by_day(api):
    api.book(ride("driven", passengers=2))
    api.book(ride("too many", passengers=3))
    for name in ("cancelled", "tomorrow"):
        api.book(ride(name, at_s=86_400, booked_at=at(3600)))
    api.delete("/v1/requests/cancelled")
    rows = table(api, "/v1/months/2030-05/figures.csv")
    assert len(rows) == 31 + 1
    counts = [{k: it for k, it in row.items() if it != "0"} for row in (*rows[3:5], rows[-1])]
    first = {"requests": "2", "completed": "1", "rejected": "1", "passengers": "2", "whole": "yes"}
    second = {"requests": "2", "open": "1", "cancelled": "1", "whole": "yes"}
    assert counts == [
        {"date": "2030-05-04"} | first,
        {"date": "2030-05-05"} | second,
        {"date": "total"} | first | second | {"requests": "4"},
    ]


def test_a_month_says_from_when_on_it_is_whole(tmp_path):
    with serving(tmp_path, clock="wall") as api:
        store = api.services["api"].database.engine
        ended = {"old": datetime(2020, 3, 5, tzinfo=UTC), "kept": datetime(2020, 3, 9, tzinfo=UTC)}
        for name in ended:
            api.book(ride(name, at_s=None, passengers=3))
        assert api.read("/v1/months/2020-03/figures")["whole_from"] is None
        with store.begin() as connection:
            for name, time in ended.items():
                then = update(requests).values(finished_ms=to_ms(time), ride_ms=to_ms(time))
                connection.execute(then.where(requests.c.request_id == name))
            retention.forget_some(connection, to_ms(ended["old"] + timedelta(days=1)))
        figures = api.read("/v1/months/2020-03/figures")
        assert (figures["whole_from"], figures["total"]["whole"]) == ("2020-03-10", False)
        assert [it["whole"] for it in figures["days"]] == [False] * 9 + [True] * 22
        names = [
            api.get(f"/v1/months/{it}/rides.csv").headers["Content-Disposition"].split('"')[1]
            for it in ("2020-03", "2020-04")
        ]
    assert names == ["rides-2020-03-incomplete-before-2020-03-10.csv", "rides-2020-04.csv"]
