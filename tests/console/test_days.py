"""A day on the screen and on paper, and a month in a file."""

import csv
import re

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete

from tests.support.axe import assert_accessible
from tests.support.desk import add_van, add_weekly, book, local
from tripfit.store.schema import requests


def test_a_day_shows_its_own_rides_and_follows_their_changes(desk, town):
    book(town, "Anna", "09:00")
    book(town, "Bert", "10:00", "2030-05-07")
    book(town, "Just after midnight", "00:30", "2030-05-07")  # It is still Monday in UTC.
    book(town, "Cleo", "08:30")
    expect(desk.fact("Requests")).to_have_text("2")
    desk.go("Day")
    expect(desk.rows("Rides")).to_contain_text(["Cleo", "Anna"])
    shift = desk.page.get_by_role("button", name="Shift of Van 1").bounding_box()
    for title, hours in (("Anna", 1), ("Break at 12:00", 4)):
        left = desk.page.get_by_title(title).bounding_box()["x"]
        assert left == pytest.approx(shift["x"] + shift["width"] * hours / 8, abs=4)
    town.patch("/v1/requests/Anna", json={"pickup_time": local("09:00", "2030-05-07")})
    expect(desk.rows("Rides")).to_have_count(1)
    desk.page.get_by_role("button", name="Next day").press("Enter")
    expect(desk.rows("Rides")).to_contain_text(["Anna", "Bert"])
    expect(desk.page.get_by_role("button", name="Next day")).to_be_focused()
    desk.page.reload()
    desk.press("Rejected 1")
    expect(desk.rows("Rides")).to_contain_text(["00:30Just after midnight"])
    desk.page.get_by_title("Bert").click()
    expect(desk.details.get_by_role("heading", name="Bert")).to_be_visible()


def test_the_manifest_prints_one_van_to_a_page(desk, town):
    book(town, "Anna", "09:00", rider={"name": "Anna", "phone": "0676 1", "notes": "Side door"})
    add_van(town, "Van 2")
    desk.go("Day")
    desk.go("Manifest")
    expect(desk.rows("Stops: Van 1")).to_contain_text(["0676 1Side door", "Drop off", "Break"])
    expect(desk.rows("Stops: Van 2")).to_have_count(1)
    assert len(re.findall(rb"/Type /Page\b", desk.page.pdf())) == 2
    desk.page.emulate_media(media="print")
    expect(desk.page.get_by_role("button")).to_have_count(0)


def test_a_month_is_downloaded_and_says_when_rides_are_missing(desk, town):
    book(town, "Zoë", "09:00")
    book(town, "Too early", "07:10")
    desk.go("Month")
    expect(desk.rows("Figures").first).to_contain_text("Total2")
    expect(desk.page.get_by_text("incomplete")).to_have_count(0)
    with town.services["api"].database.engine.begin() as store:
        store.execute(delete(requests).where(requests.c.request_id == "Too early"))
    desk.page.reload()
    expect(desk.page.get_by_role("alert")).to_contain_text("whole only from Tuesday, 7 May 2030")
    with desk.page.expect_download() as download:
        desk.press("Rides as CSV")
    assert download.value.suggested_filename == "rides-2030-05-incomplete-before-2030-05-07.csv"
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert [it["name"] for it in csv.DictReader(file)] == ["Zoë"]


@pytest.mark.parametrize(("width", "scheme"), [(1400, "light"), (390, "dark")])
def test_every_page_fits_the_screen_and_axe_finds_no_fault(tab, town, width, scheme):
    book(town, "Anna", "09:00")
    add_weekly(town, "Early", "07:15")
    tab.page.set_viewport_size({"width": width, "height": 850})
    tab.page.emulate_media(color_scheme=scheme)
    tab.open(town.base_url)
    for link in ("Map", "Day", "Manifest", "Weekly trips", "Vehicles", "Month", "Keys"):
        tab.go(link)
        expect((tab.map if link == "Map" else tab.page.get_by_role("table")).first).to_be_visible()
        assert_accessible(tab.page)
        assert tab.page.evaluate("document.documentElement.scrollWidth") == width


def test_signing_out_leaves_no_rider_in_the_page(desk, town):
    book(town, "Anna", "09:00")
    desk.go("Day")
    desk.press("Anna")
    desk.press("Sign out")
    assert "Anna" not in desk.page.content()
