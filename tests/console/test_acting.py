import pytest
from playwright.sync_api import expect

from tests.support.live import point, ride


def test_two_clicks_book_a_ride(console, api):
    console.press("Book a ride")
    console.map.click(position=console.on_line(2))
    console.map.click(position=console.on_line(6))
    console.page.get_by_label("Passengers").fill("2")
    console.press("Book")
    expect(console.details.locator(".pill")).to_have_text("Scheduled")
    expect(console.fact("Vehicle")).to_have_text("v0")
    (booked,) = (it["request"] for it in api.read("/v1/requests")["items"])
    assert booked["passengers"] == 2
    assert booked["pickup"] == pytest.approx(point(2), abs=2e-4)
    assert booked["dropoff"] == pytest.approx(point(6), abs=2e-4)


def test_the_keyboard_alone_books_a_ride(console, api):
    console.page.get_by_role("button", name="Book a ride").focus()
    for key in ("Enter", "Shift+ArrowDown", "Enter", "Shift+ArrowUp", "Enter", "Enter"):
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
