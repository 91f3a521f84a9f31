"""A dispatcher on the phone with a rider."""

import pytest
from playwright.sync_api import expect

from tests.support.axe import assert_accessible
from tests.support.desk import AWKWARD_NAMES, CAFE, add_van, add_weekly, book, local, villages
from tests.support.live import eventually, serving


def scheduled(api):
    rides = api.read("/v1/requests", state="scheduled")["items"]
    return sorted(rides, key=lambda it: it["pickup_time"])


def start(desk, hour, day=None):
    desk.press("Book a ride")
    desk.field("Name").fill("Anna Huber")
    desk.choose("From", "ring")
    desk.choose("To", "cafe")
    desk.field("Time").fill(hour)
    if day:
        desk.field("Day").fill(day)


def test_the_keyboard_alone_books_a_return_trip_by_address(desk, town):
    keys = desk.page.keyboard
    keys.press("b")
    # Tab takes the first suggestion, without waiting to see it.
    keys.type("Jörg Müller")
    for text in ("0676 123", "2", "0", "ring", "cafe", "", "930"):
        keys.press("Tab")
        keys.type(text)
    desk.field("Return trip").press("Space")
    keys.press("Tab")
    keys.type("14")
    expect(desk.offer).to_contain_text("Return at about 14:0")
    assert_accessible(desk.page)
    keys.press("Enter")
    expect(desk.details.get_by_role("heading", name="Jörg Müller")).to_be_visible()
    expect(desk.details).to_be_focused()
    there, back = (it["request"] for it in scheduled(town))
    assert there["pickup_time"] == "2030-05-06T07:30:00Z"
    assert back["pickup_time"] == "2030-05-06T12:00:00Z"
    assert (there["rider"], there["passengers"]) == (
        {"name": "Jörg Müller", "phone": "0676 123"},
        2,
    )
    assert there["dropoff"] == pytest.approx(CAFE, abs=1e-6)
    assert back["pickup_name"] == "Café Müller (Ringstraße 2a), Aubach"
    assert_accessible(desk.page)


def test_a_rejection_offers_times_that_one_click_books(desk, town):
    start(desk, "7:15")
    expect(desk.offer).to_contain_text("No vehicle is free at that time.")
    expect(desk.offer.get_by_role("button", name="Take 07:5")).to_be_visible()
    desk.press("Book")
    desk.offer.get_by_role("button", name="Book 07:5").click()
    expect(desk.details.locator(".pill")).to_have_text("Scheduled")
    assert [it["request"]["rider"]["name"] for it in scheduled(town)] == ["Anna Huber"]


def test_what_is_missing_or_misspelt_is_named_and_nothing_typed_is_lost(desk, town):
    book(town, "Bert", "09:00")
    start(desk, "25:00")
    desk.press("Book")
    expect(desk.details.get_by_role("alert")).to_contain_text("“25:00” is no time of day")
    expect(desk.field("Time")).to_be_focused()
    desk.field("To").fill("nowhere at all")
    expect(desk.details.get_by_text("Nothing is called so").last).to_be_visible()
    desk.press("Book")
    expect(desk.details.get_by_role("alert")).to_contain_text("where the rider gets off")
    desk.find("bert")
    expect(desk.details).to_contain_text("Rides to come")
    desk.page.keyboard.press("Escape")
    expect(desk.field("Name")).to_have_value("Anna Huber")
    desk.page.keyboard.press("Escape")
    desk.press("Discard")
    expect(desk.details).to_contain_text("Latest requests")


def test_a_regulars_details_are_taken_from_an_earlier_ride(desk, town):
    rider = {"name": "Zoë Novák", "phone": "+43 1 234567", "notes": "Ring twice.\nSide door."}
    book(town, "first", "09:00", rider=rider, passengers=2)
    desk.press("Book a ride")
    desk.field("Name").fill("zoe")
    expect(desk.details.get_by_role("option")).to_contain_text(["+43 1 234567"])
    assert_accessible(desk.page)
    for key in ("ArrowDown", "Enter"):
        desk.page.keyboard.press(key)
    desk.field("Time").fill("11")
    desk.press("Book")
    expect(desk.details.locator(".pill")).to_have_text("Scheduled")
    first, again = (it["request"] for it in scheduled(town))
    assert again["rider"] == rider
    assert all(again[it] == first[it] for it in ("pickup", "dropoff", "passengers"))


def test_a_change_is_refused_and_then_made_and_both_legs_are_cancelled(desk, town):
    book(town, "Anna", "09:00", phone="0676 555123", return_trip={"pickup_time": local("14:00")})
    desk.find("676555")
    desk.details.get_by_role("button", name="09:0").click()
    desk.press("Change")
    desk.field("Time").fill("7:15")
    desk.field("Phone").fill("0664 1")
    desk.press("Save the change")
    expect(desk.details.get_by_role("alert")).to_have_text("The booking stays as it was.")
    assert scheduled(town)[0]["request"]["rider"]["phone"] == "0676 555123"
    desk.offer.get_by_role("button", name="Change to 07:5").click()
    expect(desk.fact("Phone")).to_have_text("0664 1")
    assert scheduled(town)[0]["pickup_time"].startswith("2030-05-06T06:0")
    desk.press("Cancel this ride")
    expect(desk.page.get_by_role("dialog")).to_contain_text("way back is booked too, for 14:0")
    assert_accessible(desk.page)
    desk.press("Cancel both rides")
    eventually(lambda: scheduled(town) == [])


def test_a_weekly_trip_is_booked_skipped_changed_and_ended(desk, town):
    def times():
        return [it["request"]["pickup_time"][5:16] for it in scheduled(town)]

    start(desk, "10", "2030-05-07")
    desk.field("Repeat every week").check()
    expect(desk.field("Tue")).to_be_checked()
    desk.field("Last day, if any").fill("2030-05-21")
    desk.press("Book every week")
    desk.press("Skip: Tue 14 May")
    desk.press("Skip the day")
    eventually(lambda: times() == ["05-07T08:00", "05-21T08:00"])
    desk.go("Weekly trips")
    expect(desk.rows("Weekly trips")).to_contain_text(["at 10:00"])
    desk.press("Anna Huber")
    assert_accessible(desk.page)
    desk.press("Change")
    desk.field("Time").fill("11")
    desk.press("Save the weekly trip")
    eventually(lambda: times() == ["05-07T09:00", "05-21T09:00"])
    desk.press("Put back: Tue 14 May")
    eventually(lambda: len(times()) == 3)
    desk.press("End this weekly trip")
    desk.press("End it")
    expect(desk.rows("Weekly trips")).to_have_count(0)
    assert times() == []


def test_a_weekly_day_that_does_not_fit_is_an_alert_until_it_is_booked(tab, town):
    add_weekly(town, "Early", "07:15")
    tab.open(town.base_url)
    tab.press("Alerts 1")
    tab.details.get_by_role("button", name="Early").click()
    tab.press("Book another time: Tue 7 May")
    tab.offer.get_by_role("button", name="Take 07:5").click()
    tab.press("Book")
    expect(tab.details.locator(".pill")).to_have_text("Scheduled")
    assert town.read("/v1/weekly-trips/Early")["trip"]["except_dates"] == ["2030-05-07"]
    tab.press("Close")
    expect(tab.details.get_by_role("button", name="Early")).not_to_contain_text("Tue 7 May")


def test_names_stay_text_wherever_they_show_until_they_are_erased(desk, town):
    for k, name in enumerate(AWKWARD_NAMES):
        book(town, name, f"{9 + k:02}:00", request_id=f"r{k}")
    desk.go("Day")
    expect(desk.rows("Rides").get_by_role("button")).to_have_text(list(AWKWARD_NAMES))
    for name in AWKWARD_NAMES:
        desk.find(name)
        desk.details.get_by_role("button", name=name).click()
        expect(desk.details.get_by_role("heading", name=name, exact=True)).to_be_visible()
    desk.press("Erase the rider's details")
    desk.press("Erase from all their bookings")
    left = [*AWKWARD_NAMES[:3], "r3"]
    expect(desk.rows("Rides").get_by_role("button")).to_have_text(left)
    desk.go("Manifest")
    expect(desk.page.locator("tr.pickup td:nth-child(3) b")).to_have_text(left)
    assert desk.page.locator("img[onerror]").count() == 0


@pytest.mark.parametrize(
    ("day", "is_second", "booked"),
    [
        ("2030-03-31", False, None),
        ("2030-10-27", False, "2030-10-27T00:30:00Z"),
        ("2030-10-27", True, "2030-10-27T01:30:00Z"),
    ],
)
def test_half_past_two_on_the_nights_that_the_clocks_change(tab, tmp_path, day, is_second, booked):
    with serving(tmp_path / "store", villages(tmp_path)) as api:
        add_van(api, "Van 1", roster=None, now=f"{day[:8]}25T12:00:00Z")
        tab.open(api.base_url)
        start(tab, "2:30", day)
        if is_second:
            tab.field("The second time, after the clocks go back").check()
        tab.press("Book")
        if booked:
            expect(tab.details).to_contain_text("02:30 (2nd) ·" if is_second else "02:30 ·")
        else:
            expect(tab.details.get_by_role("alert")).to_contain_text("The clocks skip 02:30")
        assert [it["wished_time"] for it in scheduled(api)] == [booked] * bool(booked)


def test_a_riders_link_is_copied_from_the_rides_panel(desk, town):
    book(town, "Anna", "09:00", request_id="r1")
    desk.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    desk.find("r1")
    desk.press("Rider's link")
    desk.press("Copy: Link for the rider")
    expect(desk.page.locator("#toast")).to_have_text("Copied.")
    link = desk.page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{town.base_url}/ride#")
    desk.page.goto(link)
    expect(desk.page.get_by_text("09:00").first).to_be_visible()
