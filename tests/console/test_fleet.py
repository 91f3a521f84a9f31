"""Vehicles, their shifts and their keys, at the desk."""

import re

import segno
from playwright.sync_api import expect

from tests.support.axe import assert_accessible
from tests.support.desk import add_van, book, local
from tests.support.live import Api, eventually


def test_a_vehicle_is_added_with_its_roster_and_changed(desk, town):
    desk.go("Vehicles")
    desk.press("Add a vehicle")
    desk.field("Name").fill("Lift <2>")
    desk.field("Wheelchair places").fill("2")
    desk.choose("Where it is kept", "cafe")
    desk.press("Add the vehicle")
    desk.field("Fri").uncheck()
    desk.field("Starts").fill("630")
    desk.field("Ends").fill("15")
    desk.press("Add a break")
    for text in ("45", "10", "12"):
        desk.page.keyboard.press("Control+a")
        desk.page.keyboard.type(text)
        desk.page.keyboard.press("Tab")
    desk.press("Add a dated shift")
    night = desk.details.get_by_role("group", name="Dated shift 1")
    night.get_by_label("Starts").fill("8")
    night.get_by_label("Ends").fill("2")
    desk.press("Save the roster")
    expect(desk.details.get_by_role("alert")).to_contain_text("overlap")
    assert_accessible(desk.page)
    night.get_by_label("Day").fill("2030-05-11")
    desk.press("Save the roster")
    expect(desk.rows("Vehicles").first).to_contain_text("06:30–15:00Off08:00–02:00Off")  # noqa: RUF001
    roster = town.read("/v1/vehicles/Lift <2>/roster")["roster"]
    assert roster["weekly"] == [
        {
            "weekdays": ["mon", "tue", "wed", "thu"],
            "shift_start": "06:30",
            "shift_end": "15:00",
            "breaks": [{"earliest_start": "10:00", "latest_end": "12:00", "duration_s": 2700}],
        }
    ]
    assert roster["dated"][0]["shift_end"] == "2030-05-12T00:00:00Z"

    desk.press("Change")
    desk.field("Seats").fill("5")
    desk.press("Save the vehicle")
    expect(desk.fact("Seats")).to_have_text("5")
    desk.press("Roster")
    desk.press("Save the roster")
    expect(desk.fact("Seats")).to_be_visible()
    assert town.read("/v1/vehicles/Lift <2>/roster")["roster"] == roster


def test_a_sick_drivers_riders_are_listed_and_the_day_off_can_be_taken_back(desk, town):
    book(town, "Anna", "09:00")
    book(town, "Bert", "15:30", phone="0676 2")
    add_van(town, "Van 2", until="13:00")
    desk.go("Day")
    desk.page.get_by_role("button", name="Shift of Van 1").press("Enter")
    desk.press("Take off this shift")
    desk.press("Take it off")
    expect(desk.details.get_by_role("region", name="Moved", exact=True)).to_contain_text(
        "with Van 2"
    )
    expect(desk.details.get_by_role("region", name="Could not be moved")).to_contain_text("0676 2")
    expect(desk.page.get_by_role("button", name="Shift of Van 1")).to_have_count(0)
    assert_accessible(desk.page)
    desk.press("Alerts 1")
    expect(desk.details.get_by_role("button", name="Bert")).to_contain_text("No vehicle")
    desk.press("Van 1")
    desk.press("Roster")
    desk.press("Work on Mon 6 May after all")
    desk.press("Save the roster")
    expect(desk.page.locator("#alerts")).to_have_text("Alerts")


def test_a_roster_that_a_colleague_has_changed_is_not_overwritten(desk, town):
    desk.go("Vehicles")
    desk.press("Edit the roster of Van 1")
    desk.field("Ends").fill("17")
    town.delete(f"/v1/vehicles/Van 1/shifts/{local('09:00')}").raise_for_status()
    desk.press("Save the roster")
    expect(desk.details.get_by_role("alert")).to_contain_text("has changed since you opened it")


def test_a_silent_van_and_its_late_rider_are_alerts_that_lead_to_the_remedy(desk, town):
    book(town, "Anna", "08:05")
    town.command("PATCH", "/v1/vehicles/Van 1", json={"confirm_stops": True})
    for hour in ("08:20", "08:25"):  # These move the clock: into the shift, and past the silence.
        book(town, hour, hour, passengers=9, booked_at=local(hour))
    desk.page.keyboard.press("a")
    expect(desk.details.get_by_role("button", name="Anna")).to_contain_text("late")
    assert_accessible(desk.page)
    desk.details.get_by_role("button", name="Van 1 Silent").click()
    desk.press("Go by the plan")
    eventually(lambda: town.read("/v1/vehicles/Van 1")["activity"] != "silent")


def test_a_drivers_key_comes_as_a_link_and_its_qr_code_and_is_revoked(tab, town):
    tab.open(town.base_url)
    tab.go("Keys")
    tab.press("Make a key")
    tab.details.get_by_role("combobox").select_option("Van 1")
    tab.press("Make the key")
    link = tab.field("Link for the driver").input_value()
    address, secret = link.split("#key=")
    assert address == f"{town.base_url}/driver"
    drawn = tab.page.get_by_role("img", name="QR code").locator("path").get_attribute("d")
    runs = [map(int, it) for it in re.findall(r"M(\d+) (\d+)h(\d+)", drawn)]
    rows = enumerate(segno.make_qr(link, error="m").matrix_iter())
    dark = {(x, y) for y, row in rows for x, it in enumerate(row) if it}
    assert {(x + k, y) for x, y, length in runs for k in range(length)} == dark
    assert not any(secret in url for url in tab.urls)
    assert_accessible(tab.page)
    driver = Api(town.base_url, secret)
    assert driver.get("/v1/vehicles/Van 1").is_success
    tab.press("Revoke the key of Van 1")
    tab.press("Revoke it")
    expect(tab.rows("Keys")).to_have_count(1)
    assert driver.get("/v1/vehicles/Van 1").status_code == 401


def test_a_dispatcher_is_shown_no_keys(desk, town):
    desk.page.goto(f"{town.base_url}/#keys")
    desk.find("Van 1")
    expect(desk.details.get_by_role("button", name="Roster")).to_be_visible()
    expect(desk.page.get_by_text(re.compile("Keys|Driver's link"))).to_have_count(0)
