"""Walks on the three pages. The van starts at the west end of Ringstraße."""

import pytest
from playwright.sync_api import expect

from tests.support.axe import assert_accessible
from tests.support.desk import add_van, book, villages
from tests.support.live import serving
from tests.support.villages import spot

STOPS = {"Am <b>Markt</b>": spot(0, 0), "Schule": spot(600, 0)}
TRIP = {"pickup": spot(100, 20), "dropoff": spot(500, 5)}


@pytest.fixture
def town(browser, tmp_path):  # noqa: ARG001
    rows = (f"{name},{it['lat']},{it['lon']}" for name, it in STOPS.items())
    (stops := tmp_path / "stops.csv").write_text("\n".join(["name,lat,lon", *rows]))
    with serving(tmp_path / "store", villages(tmp_path, walk_s=300, stops=stops)) as client:
        add_van(client, "Van 1")
        yield client


def test_the_desk_tells_a_rider_where_to_walk_or_books_them_from_their_door(desk, town):
    desk.press("Book a ride")
    desk.field("Name").fill("Anna Huber")
    desk.choose("From", "ringstraße 12")
    desk.choose("To", "schule")
    desk.field("Time").fill("09:00")
    expect(desk.offer).to_contain_text("Gets on at Am <b>Markt</b>, a 2 min walk")
    assert_accessible(desk.page)
    desk.field("Longest walk, min").fill("0.5")
    expect(desk.offer).to_contain_text("no stop within this rider's walk")
    desk.field("Longest walk, min").fill("3")
    desk.page.keyboard.press("Enter")
    expect(desk.details.get_by_role("heading", name="Anna Huber")).to_be_visible()
    expect(desk.details).to_contain_text("Gets on at Am <b>Markt</b>")
    assert town.read("/v1/requests")["items"][0]["request"]["walk_s"] == 180


def test_the_rider_and_the_driver_are_sent_to_the_same_stop(phone, town):
    decision = book(town, "Anna", "09:00", request_id="r1", **TRIP)
    assert decision["pickup_walk"] == pytest.approx(
        spot(36.4, 0) | {"walk_s": 67, "name": "Am <b>Markt</b>"}, abs=1e-6
    )  # The stop's node is also the nearest to the door, 84 m away.
    phone.follow(town, "r1")
    expect(phone.state).to_contain_text("Set off at 09:00: it is a 2 min walk")
    for text in (
        "Am <b>Markt</b>",
        "A 2 min walk from Ringstraße 12",
        "Promised between 09:01 and",
    ):
        expect(phone.page.locator("body")).to_contain_text(text)
    assert_accessible(phone.page)
    phone.drive(town, "Van 1")
    expect(phone.page.locator("body")).to_contain_text("Am <b>Markt</b>")
