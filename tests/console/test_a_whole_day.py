"""A Monday in Krems, in three windows: the desk's, a driver's and a rider's.

The clock is a replay's, so the day is the same whenever it is played. The test puts the first van
on the road and lets time pass. All else is done on the pages.
"""

import csv
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.desk import MONDAY, add_van, local
from tests.support.live import serving
from tests.support.phones import Phone
from tripfit.settings import Settings
from tripfit_routing.areas import AreaPlan

ZOE, ZOES_PHONE, ZOES_NOTES = "Zoë Dvořák-Müller", "+43 (0)676 555 123", "Ring twice"
JOSEF, JOSEFS_PHONE = "Josef Öllerer", "02732 801"
HOME, HARBOUR = "Hohensteinstraße 69", "Karl-Mierka-Straße 7-9"
# Where the driver's phone finds itself.
AT_THE_DEPOT = {"lat": 48.40649, "lon": 15.66449}
ON_THE_WAY = {"lat": 48.40590, "lon": 15.63330}
AT_HOME = {"lat": 48.41114, "lon": 15.61360}
AT_THE_HARBOUR = {"lat": 48.40414, "lon": 15.64041}


@pytest.fixture
def krems(browser, data_dir, tmp_path):  # noqa: ARG001 - not to be started in vain
    """It is 07:00, and Van 1 works from 08:00 to 16:00."""
    plan = AreaPlan(
        map_source=data_dir / "maps" / "krems.osm.gz",
        timezone="Europe/Vienna",
        settings=Settings(rebalance=False, silence_s=600),  # Time passes minutes at a time.
    )
    with serving(tmp_path, plan) as api:
        add_van(api, "Van 1", start=AT_THE_DEPOT)
        yield api


@pytest.fixture
def riders_phone(browser):
    with closing(Phone(browser, timezone_id="Asia/Tokyo", locale="de-AT")) as held:
        yield held
    assert held.faults == []


def test_a_whole_day(krems, tab, phone, riders_phone):
    desk, driver, rider = tab, phone, riders_phone
    desk.open(krems.base_url)

    zoe_books_by_address(desk)
    she_changes_the_time_and_brings_a_friend(desk)
    she_adds_a_return(desk)
    josef_books_every_monday(desk)
    the_driver_opens_their_link(krems, desk, driver)
    pass_time(krems, "08:00", driver)
    zoe_opens_her_link(krems, desk, rider, "08:06")
    expect(rider.state).to_contain_text("Your van comes in about 6 min")

    the_van_comes(krems, driver, rider)
    she_boards(krems, desk, driver, rider)
    she_alights_in_a_dead_spot(krems, desk, driver, rider)
    the_phone_finds_a_signal(desk, driver, rider)

    zoe_opens_her_link(krems, desk, rider, "09:15")
    expect(rider.state).to_contain_text("Your van should come at about 09:15")
    pass_time(krems, "08:32", driver)
    a_spare_van_is_called_in(desk)
    the_driver_goes_home_sick(desk, driver, rider)

    the_manifest_is_printed(desk)
    the_month_is_exported(desk)


def zoe_books_by_address(desk):
    desk.press("Book a ride")
    desk.field("Name").fill(ZOE)
    desk.field("Phone").fill(ZOES_PHONE)
    desk.choose("From", "hohenstein 69")
    desk.choose("To", "karl mierka 7")
    desk.field("Time").fill("830")
    desk.field("Notes for the driver").fill(ZOES_NOTES)
    expect(desk.offer).to_contain_text("Pick-up at about 08:30")
    desk.press("Book")
    expect(desk.details.get_by_role("heading", name=ZOE)).to_be_visible()
    expect(desk.details.get_by_role("listitem")).to_contain_text([HOME, HARBOUR])
    expect(desk.fact("Vehicle")).to_have_text("Van 1")
    expect(desk.fact("Phone").get_by_role("link")).to_have_attribute("href", "tel:+43676555123")


def she_changes_the_time_and_brings_a_friend(desk):
    desk.press("Change")
    desk.field("Time").fill("8.06")
    desk.field("Passengers").fill("2")
    desk.press("Save the change")
    expect(desk.fact("Party")).to_have_text("2 passengers")
    expect(desk.details).to_contain_text("Asked for 08:06 · Promised by 08:11")


def she_adds_a_return(desk):
    desk.press("Book a return")
    desk.field("Time").fill("915")
    desk.press("Book")
    expect(desk.details).to_contain_text("Asked for 09:15")
    expect(desk.details.get_by_role("listitem")).to_contain_text([HARBOUR, HOME])
    expect(desk.fact("Party")).to_have_text("2 passengers")


def josef_books_every_monday(desk):
    desk.press("Book a ride")
    desk.field("Name").fill(JOSEF)
    desk.field("Phone").fill(JOSEFS_PHONE)
    desk.choose("From", "wachaustr 30")
    desk.choose("To", "schutt 44")
    desk.field("Time").fill("15")
    desk.field("Repeat every week").check()
    desk.press("Book every week")
    mondays = [f"Mon {day} May15:00 · Van 1" for day in (6, 13, 20, 27)]
    expect(desk.details.get_by_role("listitem")).to_contain_text(mondays)
    desk.go("Day")
    expect(desk.rows("Rides")).to_contain_text([f"08:06{ZOE}", f"09:15{ZOE}", f"15:00{JOSEF}"])


def the_driver_opens_their_link(api, desk, driver):
    desk.press("Van 1")
    desk.press("Driver's link")
    desk.press("Make the key")
    expect(desk.page.get_by_role("img", name="QR code")).to_be_visible()
    driver.be_at(AT_THE_DEPOT)
    driver.open(api, desk.field("Link for the driver").input_value())
    desk.press("Close")
    expect(driver.connection).to_have_text("Live")
    expect(driver.next_stop).to_contain_text("Shift starts 08:00")
    stops = [f"08:06 Pick up {HOME}", f"Drop off {HARBOUR}", "09:15 Pick up", "Break", JOSEF]
    expect(driver.following.get_by_role("listitem")).to_contain_text(stops)
    assert driver.reports("position") == []


def zoe_opens_her_link(api, desk, rider, hour):
    desk.find("zoe dvorak")
    desk.details.get_by_role("button", name=hour).click()
    desk.press("Rider's link")
    rider.open(api, desk.field("Link for the rider").input_value())
    expect(rider.page.get_by_role("listitem").first).to_contain_text(f"Promised between {hour}")
    assert JOSEF not in rider.page.content()


def the_van_comes(api, driver, rider):
    for text in ("Pick up 08:06", HOME, ZOE, "2 passengers", ZOES_NOTES):
        expect(driver.next_stop).to_contain_text(text)
    expect(driver.next_stop.get_by_role("link")).to_have_attribute("href", "tel:+43676555123")
    drive(api, driver, ON_THE_WAY, "08:03")
    there = pytest.approx(ON_THE_WAY, abs=0.0005)
    driver.until(lambda: api.read("/v1/vehicles/Van 1")["position"] == there)
    expect(rider.state).to_contain_text("Your van comes in about 3 min")
    expect(rider.page.get_by_role("img", name="your van on its way")).to_be_visible()
    expect(rider.page.get_by_role("figure")).not_to_contain_text("where it should be")


def she_boards(api, desk, driver, rider):
    drive(api, driver, AT_HOME, "08:06")
    driver.press("Arrived")
    expect(rider.state).to_contain_text("Your van is here")
    driver.press("Boarded")
    expect(driver.next_stop).to_contain_text(HARBOUR)
    expect(rider.state).to_contain_text("You are on your way")
    expect(desk.rows("Rides").first).to_contain_text("On board")


def she_alights_in_a_dead_spot(api, desk, driver, rider):
    drive(api, driver, AT_THE_HARBOUR, "08:10")
    driver.go_offline()
    driver.press("Arrived", "Alighted")
    driver.page.reload()
    expect(driver.connection).to_have_text("Offline · 2 unsent")
    expect(driver.next_stop).to_contain_text("Pick up 09:15")
    pass_time(api, "08:25")
    desk.page.locator("#alerts").click()
    expect(desk.details.get_by_role("button", name="Van 1 Silent")).to_be_visible()
    expect(desk.details.get_by_role("button", name=ZOE)).to_contain_text("On board")
    expect(rider.state).to_contain_text("You are on your way")


def the_phone_finds_a_signal(desk, driver, rider):
    driver.go_online()
    expect(driver.unsent).to_be_hidden()
    expect(desk.page.locator("#alerts")).to_have_text("Alerts")
    # Both are told when the driver tapped, not when the tap came in.
    expect(rider.state).to_contain_text("You have arrived")
    expect(rider.page.get_by_role("listitem")).to_contain_text(["08:06", "08:10"])
    desk.press("Booked 3")
    expect(desk.rows("Rides").first).to_contain_text("08:102 passengersVan 1Completed")


def a_spare_van_is_called_in(desk):
    desk.go("Vehicles")
    desk.press("Add a vehicle")
    desk.field("Name").fill("Van 2")
    desk.choose("Where it is kept", "bahnhofplatz 12")
    desk.press("Add the vehicle")
    desk.field("Starts").fill("9")
    desk.field("Ends").fill("13")
    desk.press("Save the roster")
    expect(desk.fact("Shift ends")).to_have_text("13:00")


def the_driver_goes_home_sick(desk, driver, rider):
    desk.go("Day")
    desk.page.get_by_role("button", name="Shift of Van 1").press("Enter")
    desk.press("Take off this shift")
    expect(desk.page.get_by_role("dialog")).to_contain_text("It has 2 waiting riders")
    desk.press("Take it off")
    moved, left = (
        desk.details.get_by_role("region", name=it, exact=True).get_by_role("listitem")
        for it in ("Moved", "Could not be moved")
    )
    expect(moved).to_have_text([re.compile(f"{ZOE}.*09:15 · with Van 2")])
    expect(left).to_have_text([re.compile(f"{JOSEF}.*15:00 · {JOSEFS_PHONE}")])
    expect(desk.page.locator("#alerts")).to_have_text("Alerts 1")

    expect(driver.alerts).to_contain_text(re.compile(f"Taken off: .{ZOE}"))
    # The shift's end leaves the list with the phone's next position.
    expect(driver.next_stop).to_contain_text(re.compile("Shift ends 08:32|starts 08:00Tue 7 May"))
    expect(driver.following).not_to_contain_text(ZOE)
    rider.look()
    expect(rider.state).to_contain_text("Look for Van 2")


def the_manifest_is_printed(desk):
    desk.go("Manifest")
    expect(desk.page.get_by_role("button", name="Print")).to_be_enabled()
    desk.page.emulate_media(media="print")
    zoes_pickup = f"{ZOE}2 passengers{ZOES_PHONE}{ZOES_NOTES}"
    sheets = {
        "No vehicle": [f"15:00.*Wachaustraße 30.*{JOSEF}.*{JOSEFS_PHONE}"],
        "Van 1": [f"08:06.*{HOME}.*{re.escape(zoes_pickup)}", f"08:10.*{HARBOUR}"],
        "Van 2": [f"09:15.*{HARBOUR}.*{re.escape(zoes_pickup)}", f"Drop off{HOME}"],
    }
    for van, stops in sheets.items():
        expect(desk.rows(f"Stops: {van}")).to_have_text([re.compile(it) for it in stops])
    assert len(re.findall(rb"/Type /Page\b", desk.page.pdf())) == len(sheets)
    desk.page.emulate_media(media="screen")


def the_month_is_exported(desk):
    desk.go("Month")
    rides = download(desk, "Rides as CSV", "rides-2030-05.csv")
    assert [(it["wished_time"], it["name"], it["state"], it["vehicle_id"]) for it in rides] == [
        (f"{MONDAY} 08:06:00", ZOE, "completed", "Van 1"),
        (f"{MONDAY} 09:15:00", ZOE, "scheduled", "Van 2"),
        (f"{MONDAY} 15:00:00", JOSEF, "scheduled", ""),
        *((f"2030-05-{day} 15:00:00", JOSEF, "scheduled", "Van 1") for day in (13, 20, 27)),
    ]
    driven = {
        "phone": f"'{ZOES_PHONE}",
        "pickup": f"{HOME}, Krems an der Donau",
        "pickup_time": f"{MONDAY} 08:06:00",
        "dropoff_time": f"{MONDAY} 08:10:00",
        "times_assumed": "no",
    }
    assert {name: rides[0][name] for name in driven} == driven

    figures = download(desk, "Figures as CSV", "figures-2030-05.csv")
    columns = ("requests", "completed", "open", "late", "passengers")
    counts = {it["date"]: [int(it[name]) for name in columns] for it in figures}
    assert len(counts) == 31 + 1
    assert (counts[MONDAY], counts["total"]) == ([3, 1, 2, 0, 2], [6, 1, 5, 0, 2])


def pass_time(api, hour, driver=None):
    """A replay's clock jumps, which a driver's page learns when it next asks."""
    api.command("PATCH", "/v1/vehicles/Van 1", json={"time": local(hour)}).raise_for_status()
    if driver:
        driver.look()
        expect(driver.page.locator("#clock")).to_have_text(hour)


def drive(api, driver, place, hour):
    """Be there by then, until the phone has said so."""
    pass_time(api, hour, driver)
    driver.be_at(place)
    driver.until(lambda: place in [it["position"] for it in driver.reports("position")])


def download(desk, button, name):
    with desk.page.expect_download() as file:
        desk.press(button)
    assert file.value.suggested_filename == name
    with file.value.path().open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))
