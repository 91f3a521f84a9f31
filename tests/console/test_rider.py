"""The rider's page. The line's nodes are 60 s apart."""

from dataclasses import replace

from playwright.sync_api import expect

from tests.support.axe import assert_accessible
from tests.support.live import at, on_a_line, ride, serving

ZOE = {"name": "Zoë Quixley", "phone": "7654321", "notes": "Xylophone"}
PLACES = {"pickup_name": "=Café <b>Süd</b>", "dropoff_name": "شارع النيل 12"}


def tap(api, kind, at_s):
    body = {"kind": kind, "request_id": "r1", "time": at(at_s)}
    api.command("POST", "/v1/vehicles/v0/reports", json=body)


def test_a_rider_follows_their_ride_until_the_link_expires(phone, tmp_path):
    with serving(tmp_path, replace(on_a_line(), timezone="Europe/Vienna")) as api:
        api.book(ride("r1", 3, 5, rider=ZOE, **PLACES))
        phone.follow(api, "r1")
        page = phone.page.locator("body")
        expect(phone.state).to_contain_text("Your van comes in about 3 min")
        for text in (*PLACES.values(), "14:03", "Promised between 14:00 and"):
            expect(page).to_contain_text(text)
        expect(phone.page.get_by_role("img", name="your van on its way")).to_be_visible()
        assert not any(it in page.inner_text() for it in ZOE.values())
        assert_accessible(phone.page)

        tap(api, "arrived", 180)
        expect(phone.state).to_contain_text("Your van is here")
        tap(api, "boarded", 190)
        phone.page.reload()
        expect(phone.state).to_contain_text("You are on your way")
        expect(phone.button("Cancel")).to_be_hidden()
        tap(api, "alighted", 320)
        phone.page.reload()
        expect(phone.state).to_contain_text("You have arrived")

        api.book(ride("moves the clock on", at_s=3 * 3600))
        phone.page.reload()
        expect(phone.state).to_contain_text("This link does not work")
        assert_accessible(phone.page)
    assert not any("/v1/roads" in it.url for it in phone.calls)


def test_a_rider_cancels_by_keyboard_once_they_have_agreed(phone, api):
    api.book(ride("r1", at_s=86_400, booked_at=at(0)))
    phone.page.emulate_media(color_scheme="dark")
    phone.follow(api, "r1")
    expect(phone.state).to_contain_text("Booked for Sun 5 May")
    for key in ("Tab", "Enter"):
        phone.page.keyboard.press(key)
    assert_accessible(phone.page)
    phone.page.keyboard.press("Enter")  # The safe answer has the focus.
    assert api.read("/v1/requests/r1")["state"] == "scheduled"
    for key in ("Enter", "Tab", "Enter"):
        phone.page.keyboard.press(key)
    expect(phone.state).to_contain_text("This ride is cancelled")
    assert api.read("/v1/requests/r1")["state"] == "cancelled"


def test_it_says_when_it_is_out_of_date_and_when_a_cancellation_has_failed(phone, api):
    api.book(ride("r1"))
    phone.follow(api, "r1")
    phone.context.set_offline(True)
    expect(phone.alerts).to_contain_text("No connection")
    phone.press("Cancel this ride", "Yes, cancel it")
    expect(phone.alerts).to_contain_text("may not be cancelled")
    phone.context.set_offline(False)
    expect(phone.alerts).not_to_contain_text("No connection")
    phone.press("Cancel this ride", "Yes, cancel it")
    expect(phone.state).to_contain_text("This ride is cancelled")
    expect(phone.alerts).to_be_hidden()
