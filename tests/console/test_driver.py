"""The driver's page. The line's nodes are 60 s apart."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.axe import assert_accessible
from tests.support.live import at, on_a_line, point, ride, serving

ANNA = {"name": "Anna Huber", "phone": "+43 (0)660 765-4321 (son)", "notes": "Ring twice"}
OMAR = {"name": "عمر <b>Żółć</b>", "phone": "=1+1", "notes": "<img src=x onerror=alert(1)>"}


@pytest.fixture
def live(browser, tmp_path):  # noqa: ARG001 - not to be started in vain
    """The same on the wall clock."""
    with serving(tmp_path, clock="wall") as client:
        yield client


def book_two(api, at_s=0):
    api.book(ride("anna", 1, 2, at_s, rider=ANNA, pickup_name="Mill Lane 4"))
    api.book(ride("omar", 3, 4, at_s, rider=OMAR, pickup_name="=SUM(A1)", window_s=900))


def taps(api, request_id):
    history = api.read(f"/v1/requests/{request_id}").get("history", [])
    return [it["kind"] for it in history if it["by"].startswith("driver")]


def test_a_driver_serves_their_stops_by_the_areas_clock(phone, tmp_path):
    with serving(tmp_path, replace(on_a_line(), timezone="Europe/Vienna")) as api:
        book_two(api)
        key = phone.drive(api)
        assert key["secret"] not in phone.page.url
        for text in ("Pick up", "14:01", "Mill Lane 4", "Anna Huber", "1 passenger", "Ring twice"):
            expect(phone.next_stop).to_contain_text(text)
        link = phone.page.get_by_role("link")
        expect(link.filter(has_text="Call")).to_have_attribute("href", "tel:+436607654321")
        assert link.filter(has_text="Navigate").get_attribute("href").startswith("geo:50.004")
        expect(phone.following.get_by_role("listitem")).to_have_count(3)
        assert_accessible(phone.page)
        phone.until(lambda: api.read("/v1/vehicles/v0")["confirm_stops"])

        phone.press("Arrived", "Boarded", "Alighted")
        for text in (*OMAR.values(), "=SUM(A1)"):
            expect(phone.next_stop).to_contain_text(text)
        phone.press("No-show")
        expect(phone.page.get_by_role("heading", name="No stops for now")).to_be_visible()
        phone.press("Undo")
        expect(phone.next_stop).to_contain_text(OMAR["name"])
        phone.until(lambda: taps(api, "omar") == ["no_show", "undo"])
        assert taps(api, "anna") == ["arrived", "boarded", "alighted"]
        assert api.read("/v1/requests/omar")["state"] == "scheduled"
        assert "Plan changed" not in phone.alert_text()
    assert {it.url.split("/")[2] for it in phone.calls} == {phone.mast.url.netloc.decode()}


def test_it_works_by_keyboard_at_night_and_out_of_turn(phone, api):
    book_two(api)
    phone.page.emulate_media(color_scheme="dark")
    phone.drive(api)

    def press(control):
        for _ in range(20):
            if not control.evaluate("it => it === document.activeElement"):
                phone.page.keyboard.press("Tab")
        expect(control).to_be_focused()
        expect(control).to_be_enabled()
        phone.page.keyboard.press("Enter")

    press(phone.following.get_by_role("button", name="=SUM(A1)"))
    expect(phone.page.get_by_role("region", name="Chosen stop")).to_contain_text(OMAR["name"])
    assert_accessible(phone.page)
    press(phone.button("Boarded"))
    phone.until(lambda: taps(api, "omar") == ["boarded"])


def test_a_double_tap_serves_one_stop(phone, api):
    book_two(api)
    phone.drive(api)
    phone.button("Boarded").dblclick()
    expect(phone.button("Alighted")).to_be_enabled()
    expect(phone.next_stop).to_contain_text("Anna Huber")


def test_taps_outlast_a_dead_spot_and_a_reload_with_their_true_times(phone, live):
    book_two(live, at_s=None)
    phone.page.clock.set_system_time(datetime.now(UTC) - timedelta(days=3))
    phone.drive(live)
    phone.go_offline()
    began = datetime.now(UTC)
    phone.press("Arrived", "Boarded")
    phone.page.clock.set_system_time(datetime.now(UTC) + timedelta(hours=5))
    phone.press("Alighted")
    assert not any(it in phone.stored() for it in ANNA.values())

    phone.page.reload()
    expect(phone.next_stop).to_contain_text(OMAR["name"])
    phone.press("No-show", "Undo", "Boarded")
    ended = datetime.now(UTC)
    expect(phone.connection).to_have_text("Offline · 6 unsent")
    expect(phone.unsent.get_by_role("listitem")).to_have_count(6)
    assert_accessible(phone.page)
    assert taps(live, "anna") == []

    phone.go_online()
    expect(phone.next_stop).to_contain_text(OMAR["name"])
    assert taps(live, "anna") == ["arrived", "boarded", "alighted"]
    assert taps(live, "omar") == ["no_show", "undo", "boarded"]
    told = [it for name in ("anna", "omar") for it in live.read(f"/v1/requests/{name}")["history"]]
    times = [datetime.fromisoformat(it["time"]) for it in told]
    assert times == sorted(times)
    assert began - timedelta(seconds=5) < times[0] < times[-1] < ended


def test_a_tap_whose_answer_is_lost_counts_once(phone, api):
    book_two(api)
    phone.drive(api)
    phone.page.route("**/reports?*", lambda call: (call.fetch(), call.abort()), times=1)
    phone.press("Arrived", "Boarded")
    phone.until(lambda: "boarded" in taps(api, "anna"))
    assert len(phone.reports("arrived")) == 2
    assert taps(api, "anna") == ["arrived", "boarded"]


def test_a_refused_tap_is_shown_until_it_is_dismissed(phone, api):
    api.book(ride("anna", at_s=7200, booked_at=at(0), rider=ANNA))
    phone.drive(api)
    phone.press("Boarded")
    expect(phone.alerts).to_contain_text("This rider is not due until 09:00")
    assert "Not recorded: Boarded, Anna Huber" in phone.alert_text()
    expect(phone.next_stop).to_contain_text("Pick up")
    phone.page.reload()
    expect(phone.alerts).to_contain_text("Not recorded")
    phone.press("Dismiss")
    expect(phone.alerts).not_to_contain_text("Not recorded")


def test_it_signals_a_new_or_lost_rider_but_not_a_drift(phone, api):
    api.book(ride("anna", 2, 3, rider=ANNA))
    phone.drive(api)
    phone.press("Turn on sound")
    phone.until(lambda: phone.page.evaluate("signals.splice(0).length"))
    delay = {"kind": "delay", "delay_s": 120, "time": at(0)}
    api.command("POST", "/v1/vehicles/v0/reports", json=delay)
    expect(phone.next_stop).to_contain_text("07:04")
    assert phone.page.evaluate("signals") == []

    api.book(ride("omar", 4, 5, rider=OMAR, window_s=900))
    expect(phone.alerts).to_contain_text("Plan changed")
    assert f"New: {OMAR['name']}" in phone.alert_text()
    assert set(phone.page.evaluate("signals")) == {"sound", "vibration"}
    assert_accessible(phone.page)
    phone.press("Got it")
    api.command("DELETE", "/v1/requests/anna")
    expect(phone.alerts).to_contain_text("Plan changed")
    assert "Taken off: Anna Huber" in phone.alert_text()
    assert "New" not in phone.alert_text()


def test_stops_that_only_come_into_view_are_no_change(phone, api):
    for k in range(6):
        api.book(ride(f"r{k}", k + 1, k + 2, at_s=120 * k, booked_at=at(0)))
    phone.drive(api)
    expect(phone.following).to_contain_text("More stops follow")
    phone.press("Boarded", "Alighted")
    expect(phone.following).not_to_contain_text("More stops")
    assert "Plan changed" not in phone.alert_text()


def test_positions_are_sent_on_shift_and_only_then(phone, live):
    start = datetime.now(UTC) + timedelta(hours=3)
    live.command("PATCH", "/v1/vehicles/v0", json={"shift_start": start.isoformat()})
    phone.be_at(point(4))
    phone.drive(live)
    expect(phone.page.get_by_role("heading", name="Off shift")).to_be_visible()
    phone.page.wait_for_timeout(1500)
    assert phone.reports("position") == []
    assert not phone.page.evaluate("window.screenLock")

    live.command("PATCH", "/v1/vehicles/v0", json={"shift_start": None})
    phone.page.reload()
    phone.until(lambda: live.read("/v1/vehicles/v0")["position"] == pytest.approx(point(4)))
    assert phone.page.evaluate("screenLock.released") is False
    moving = {"latitude": point(4.1)["lat"], "longitude": point(4)["lon"], "accuracy": 12}
    browser = phone.context.new_cdp_session(phone.page)
    browser.send("Emulation.setGeolocationOverride", moving | {"heading": 3, "speed": 9})
    last = phone.until(lambda: [it for it in phone.reports("position") if "heading" in it])[0]
    assert (last["position"], last["heading"], last["accuracy_m"]) == (point(4.1), 3, 12)


def test_it_says_when_location_is_denied(phone, api):
    phone.context.grant_permissions([])
    phone.drive(api)
    expect(phone.alerts).to_contain_text("Location is denied")
    phone.be_at(point(1))
    phone.press("Try again")
    expect(phone.alerts).to_be_hidden()


def test_it_says_when_it_is_not_on_https(phone, api):
    def pass_on(call):
        if "/v1/events" in call.request.url:
            return call.abort()
        own = call.request.url.replace("http://desk.test/", str(api.base_url.join("/")))
        return call.fulfill(response=call.fetch(url=own))

    book_two(api)
    phone.page.route("**/*", pass_on)
    phone.page.goto(f"http://desk.test/driver#key={api.new_key('driver', 'v0')['secret']}")
    expect(phone.alerts).to_contain_text("not on HTTPS")
    phone.press("Boarded")
    phone.until(lambda: taps(api, "anna") == ["boarded"])
    phone.page.unroute_all(behavior="ignoreErrors")


def test_a_revoked_key_leaves_no_details_and_its_taps_go_with_the_next(phone, api):
    book_two(api)
    key = phone.drive(api)
    phone.go_offline()
    phone.press("Boarded")
    api.delete(f"/v1/keys/{key['key_id']}")
    phone.mast.switch(on=True)
    expect(phone.page.get_by_role("heading", name="This link no longer works")).to_be_visible()
    assert not any(it in phone.stored() for it in (key["secret"], "Huber", "Żółć"))
    assert_accessible(phone.page)
    phone.drive(api)
    assert taps(api, "anna") == ["boarded"]


def test_a_second_tab_takes_over(phone, api):
    book_two(api)
    phone.drive(api)
    second = phone.context.new_page()
    second.goto(phone.page.url)
    expect(second.get_by_role("region", name="Next stop")).to_contain_text("Anna Huber")
    expect(phone.page.get_by_role("heading", name="open in another tab")).to_be_visible()
    expect(phone.button("Boarded")).to_be_hidden()


def test_the_page_still_cannot_turn_text_into_markup(phone, api):
    phone.drive(api)
    attempts = (
        "document.body.innerHTML = '<b>'",
        "trustedTypes.createPolicy('service-worker', {})",
        "trustedTypes.createPolicy('default', {})",
    )
    for attempt in attempts:
        assert (
            phone.page.evaluate(f"() => {{ try {{ {attempt} }} catch (it) {{ return it.name }} }}")
            == "TypeError"
        )
    phone.page.wait_for_timeout(100)
    phone.faults.clear()


def test_it_leads_through_a_shift_with_its_break(phone, api):
    lunch = {"earliest_start": at(3600), "latest_end": at(7200), "duration_s": 1800}
    shift = {"shift_start": at(600), "shift_end": at(9000), "breaks": [lunch]}
    api.command("PUT", "/v1/vehicles/v0/roster", json={"dated": [shift]}).raise_for_status()
    api.book(ride("anna", at_s=900, booked_at=at(0), rider=ANNA))
    phone.be_at(point(0))
    phone.drive(api)
    expect(phone.next_stop).to_contain_text("Shift starts")
    for text in ("Anna Huber", "Break until 08:30", "Shift ends"):
        expect(phone.following).to_contain_text(text)
    assert phone.reports("position") == []

    def pass_time(until_s):
        api.command("PATCH", "/v1/vehicles/v0", json={"time": at(until_s)})

    pass_time(610)
    expect(phone.next_stop).to_contain_text("Anna Huber")
    phone.until(lambda: phone.reports("position"))
    phone.press("Boarded", "Alighted")
    phone.until(lambda: "alighted" in taps(api, "anna"))
    pass_time(3700)
    expect(phone.page.get_by_role("heading", name="Break until")).to_be_visible()
    assert "Plan changed" not in phone.alert_text()
