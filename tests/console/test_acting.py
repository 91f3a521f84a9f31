import pytest
from playwright.sync_api import expect

from tests.support.live import at, point, ride
from tripfit.messages import Assignment, Reason
from tripfit.messages.notices import Ride
from tripfit.store import requests
from tripfit.times import wall_ms


def test_two_clicks_book_a_ride(console, api):
    console.press("Book a ride")
    console.map.click(position=console.on_line(2))
    console.map.click(position=console.on_line(6))
    expect(console.offer).to_contain_text("Pick-up at about")
    for passengers, words in (("3", "No vehicle has room"), ("2", "Pick-up at about")):
        console.page.get_by_label("Passengers").fill(passengers)
        console.page.keyboard.press("Tab")
        expect(console.offer).to_contain_text(words)
    console.press("Book")
    expect(console.details.locator(".pill")).to_have_text("Scheduled")
    expect(console.fact("Vehicle")).to_have_text("v0")
    (booked,) = (it["request"] for it in api.read("/v1/requests")["items"])
    assert booked["passengers"] == 2
    assert booked["pickup"] == pytest.approx(point(2), abs=2e-4)
    assert booked["dropoff"] == pytest.approx(point(6), abs=2e-4)


def test_a_ride_is_booked_by_its_time_of_arrival(console, api):
    api.book(ride("start the clock", passengers=3))
    console.press("Book a ride")
    console.map.click(position=console.on_line(2))
    console.map.click(position=console.on_line(6))
    console.field("Arrive by").check()
    console.field("Day").fill("2030-05-06")
    console.field("Time").fill("9.30")
    console.press("Book")
    expect(console.details.locator(".pill")).to_have_text("Scheduled")
    booked = api.read("/v1/requests", state="scheduled")["items"][0]
    assert booked["dropoff_by"] == booked["request"]["arrive_by"] == "2030-05-06T09:30:00Z"


def test_the_keyboard_picks_places_on_the_map(console, api):
    console.page.keyboard.press("b")
    console.map.focus()
    for key in ("Shift+ArrowDown", "Enter", "Shift+ArrowUp", "Enter", "Enter"):
        console.page.keyboard.press(key)
    expect(console.details.locator(".pill")).to_have_text("Scheduled")
    (booked,) = (it["request"] for it in api.read("/v1/requests")["items"])
    assert booked["pickup"]["lat"] < booked["dropoff"]["lat"]


def test_a_vehicle_is_retired_and_brought_back(console, api):
    console.map.click(position=console.where("idle"))
    console.press("Take out of service")
    console.press("Go back")
    assert not api.read("/v1/vehicles/v0")["retired"]
    console.press("Take out of service")
    console.press("Take it out")
    expect(console.details.locator(".pill")).to_have_text("Out of service")
    assert api.book(ride("r1"))["reason"] == "no_vehicles"
    console.press("Return to service")
    expect(console.details.locator(".pill")).to_have_text("Idle")
    assert api.book(ride("r2"))["status"] == "accepted"


def test_a_waiting_rider_is_cancelled(console, api):
    awkward = "a/b?c#<i>%20"
    api.book(ride(awkward, pickup=3, dropoff=5))
    console.map.click(position=console.where("waiting"))
    console.press("Cancel this ride")
    console.press("Cancel the ride")
    expect(console.details.locator(".pill")).to_have_text("Cancelled")
    expect(console.fact("Cancelled")).to_have_text("1")
    expect(console.fact("Rider waiting")).to_have_text("0")
    assert [it["state"] for it in api.read("/v1/requests")["items"]] == ["cancelled"]


def test_a_rider_is_moved_by_hand_and_a_refusal_is_explained(console, api):
    api.book(ride("r1", passengers=2))
    for vehicle_id, capacity in (("small", 1), ("large", 4)):
        api.command("POST", "/v1/vehicles", json={"vehicle_id": vehicle_id, "capacity": capacity})
    console.find("r1")
    console.page.get_by_label("Move to vehicle").fill("small")
    console.press("Move")
    expect(console.page.locator("#toast.problem")).to_contain_text("small")
    console.page.get_by_label("Move to vehicle").fill("large")
    console.press("Move")
    expect(console.fact("Vehicle")).to_have_text("large")


def test_after_a_breakdown_a_rider_waits_where_the_vehicle_stands(console, api):
    api.book(ride("r1", pickup=1, dropoff=6))
    api.book(ride("moves the clock", at_s=180, passengers=9))  # The vehicle is now at node 3.
    api.command("POST", "/v1/vehicles", json={"vehicle_id": "spare", "capacity": 2})
    console.map.click(position=console.settled("carrying", console.on_line(3)))
    console.press("Breakdown")
    console.press("Report the breakdown")
    expect(console.details.locator(".pill")).to_have_text("Out of service")
    console.press("Close")
    expect(console.details.get_by_role("button", name="r1")).to_contain_text("spare")
    console.settled("waiting", console.on_line(3))


def test_a_late_vehicles_rider_is_listed_as_at_risk(console, api):
    api.book(ride("r1", pickup=2, dropoff=3))  # Due after 120 s, and promised by 300 s.
    report = {"kind": "delay", "delay_s": 240, "time": at(0)}
    assert api.command("POST", "/v1/vehicles/v0/reports", json=report).is_success
    expect(console.figures.get_by_role("button", name="r1")).to_contain_text("60 s late")
    console.settled("risk", console.on_line(2))


def test_a_request_that_was_cancelled_before_it_came_can_be_looked_at(console, api):
    # Only an older store has such a ride, with no request in it.
    early = Ride("early", "rejected", "cancelled", None, area="default", reason=Reason.CANCELLED)
    decision = Assignment("early", "rejected", reason=Reason.CANCELLED)
    with api.services["api"].database.engine.begin() as store:
        store.execute(*requests.deciding(store, [(early, decision)], wall_ms()))
    console.find("early")
    expect(console.details.locator(".pill")).to_have_text("Cancelled")
