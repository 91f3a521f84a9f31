from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.support.live import eventually, on_a_line, point, ride, serving
from tests.support.networks import network, two_way

HTML = """<img src=x onerror="document.title='run'"><b>a/b?c#d&amp;</b>"""


def pass_time(api, to_s):
    """Move a replay's clock, with a request that no vehicle has the seats for."""
    api.book(ride(f"at-{to_s}", 9, 8, at_s=to_s, passengers=9))


def test_a_ride_is_watched_from_its_booking_to_its_end(console, api):
    expect(console.details).to_contain_text("None yet")
    console.settled("idle", console.on_line(0))
    api.book(ride("r1", pickup=2, dropoff=5))  # Nodes are 60 s apart.
    console.settled("waiting", console.on_line(2))
    expect(console.details.get_by_role("button", name="r1")).to_contain_text("Scheduled")

    pass_time(api, 90)
    console.settled("fetching", console.on_line(1.5))
    pass_time(api, 210)
    console.settled("carrying", console.on_line(3.5))
    expect(console.fact("On board")).to_have_text("1")
    pass_time(api, 400)
    console.settled("idle", console.on_line(5))

    expect(console.details.get_by_role("button", name="r1")).to_contain_text("Completed")
    expect(console.fact("Requests")).to_have_text("4")
    expect(console.fact("Accepted")).to_have_text("25.0%")
    expect(console.figures.locator("li", has_text="Party too large")).to_contain_text("3")
    expect(console.figures.locator("li", has_text="Detour")).to_contain_text("%")


def test_a_vehicle_keeps_to_the_roads_as_time_passes_by_itself(tab, tmp_path):
    # North for a moment, and then east for a minute: the straight line would be a diagonal.
    corner = network([(0, 0), (0, 500), (1000, 500)], two_way({(0, 1): 0.1, (1, 2): 60}))
    with serving(tmp_path, on_a_line(network=corner), clock="wall") as api:
        tab.open(api.base_url)
        depot = tab.where("idle")
        api.book(ride("r1", at_s=None) | {"pickup": point(1, east_m=1000), "dropoff": point(0)})
        rider = tab.where("waiting")
        eventually(lambda: tab.where("fetching")["x"] > depot["x"] + 5)
        first = tab.where("fetching")
        eventually(lambda: tab.where("fetching")["x"] > first["x"] + 10)
        assert first["y"] == pytest.approx(rider["y"], abs=2)


def test_a_click_on_a_vehicle_shows_its_schedule_and_route(console, api):
    api.book(ride("r1", pickup=2, dropoff=6))
    console.map.click(position=console.where("fetching"))
    stops = console.details.get_by_role("listitem")
    expect(stops).to_contain_text(["Pick up", "Drop off"])
    expect(stops).to_contain_text(["12:02:00", "12:06:00"])
    # The route has the vehicle's colour, and its middle is near node 3.
    eventually(lambda: abs(console.where("fetching")["y"] - console.on_line(3)["y"]) < 30)


def test_the_map_pans_and_zooms(console):
    home, box, mouse = console.where("idle"), console.map.bounding_box(), console.page.mouse
    mouse.move(box["x"] + 200, box["y"] + 400)
    mouse.down()
    mouse.move(box["x"] + 260, box["y"] + 300)
    mouse.up()
    console.settled("idle", {"x": home["x"] + 60, "y": home["y"] - 100})
    console.press("Show the whole area")
    console.map.press("-")
    console.settled("idle", console.on_line(1.5))  # 4.5 nodes from the middle, shrunk by 1.5.


def test_ids_that_contain_html_show_as_text(console, api):
    vehicle_id = HTML.replace("/", "")
    api.command("POST", "/v1/vehicles", json={"vehicle_id": vehicle_id, "capacity": 4})
    api.book(ride(HTML, passengers=3, app=HTML))
    console.map.hover(position=console.where("waiting"))
    expect(console.page.locator("#tooltip")).to_have_text(f"Request {HTML}")
    console.details.get_by_text(HTML, exact=True).click()
    expect(console.details.get_by_role("heading", name=HTML)).to_be_visible()
    console.press("Cancel this ride")
    expect(console.page.get_by_role("dialog")).to_contain_text(HTML)
    console.press("Go back")
    console.press(vehicle_id)
    expect(console.details.get_by_role("listitem").first).to_contain_text(HTML)
    console.find(f"no {HTML}")
    expect(console.page.locator("#toast")).to_contain_text(HTML)
    assert console.page.locator("img[onerror]").count() == 0
    assert console.page.title() == "tripfit console"


def test_each_area_shows_its_own_fleet_and_riders(tab, tmp_path):
    far = network([(50_000, 0), (50_000, 500)], two_way({(0, 1): 60}))
    plans = replace(on_a_line(), name="town"), replace(on_a_line(0, far), name="village")
    with serving(tmp_path, *plans) as api:
        tab.open(api.base_url)
        api.book(ride("in-town"))
        expect(tab.details).to_contain_text("in-town")
        tab.page.get_by_label("Area", exact=True).select_option("village")
        expect(tab.page.locator("#banner")).to_contain_text("no vehicles")
        api.book(ride("in-town-too"))
        api.book(ride("out-there") | {"pickup": point(0, 50_000), "dropoff": point(1, 50_000)})
        expect(tab.details.get_by_role("listitem")).to_contain_text(["out-there"])
        expect(tab.details).not_to_contain_text("in-town")
        expect(tab.fact("Requests")).to_have_text("1")
