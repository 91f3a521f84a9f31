import asyncio
from dataclasses import replace

import pytest

from tests.support.live import at, eventually, on_a_line, ride, serving
from tests.support.villages import spot, write_villages
from tripfit.roads.street_names import kept_street_names
from tripfit.service.routing_client import street_names_for
from tripfit.settings import Settings, UniformFleet
from tripfit.store import areas
from tripfit_routing.areas import AreaPlan


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return AreaPlan(
        name="villages",
        map_source=write_villages(tmp_path_factory.mktemp("map")),
        settings=Settings(rebalance=False),
        fleet=UniformFleet(vehicles=1, capacity=4, depot=(0, 0)),
    )


@pytest.fixture(scope="module")
def api(tmp_path_factory, plan):
    """The villages, a line with no names, and the villages again."""
    plans = plan, on_a_line(), replace(plan, name="again", fleet=None)
    with serving(tmp_path_factory.mktemp("store"), *plans) as client:
        yield client


def labels(api, path="/v1/places", **query):
    return [it["label"] for it in api.read(path, **query)["items"]]


def test_an_app_searches_all_areas_or_one(api):
    app = api.acting_as("app", "ours")
    assert app.read("/v1/places", q="cafe")["items"] == [
        {
            "name": "Café Müller",
            "kind": "place",
            **{name: round(it, 7) for name, it in spot(300, 20).items()},
            "label": "Café Müller (Ringstraße 2a), Aubach",
            "area": "villages",
            "locality": "Aubach",
            "near": "Ringstraße 2a",
            "category": "cafe",
        }
    ]
    assert labels(app, q="ring", area="again", limit=1) == ["Ringstraße, Aubach"]
    assert labels(app, q="ring", area="default") == labels(app, q="") == []


@pytest.mark.parametrize(
    "query", ["", "?q=a&area=nowhere", "?q=a&limit=0", f"?q={'a' * 201}", "/nearest?lat=nan&lon=0"]
)
def test_a_bad_query_is_refused(api, query):
    assert api.get(f"/v1/places{query}").status_code == 422


def test_a_click_gets_words(api):
    assert labels(api, "/v1/places/nearest", **spot(110, 0)) == ["Ringstraße 12, Aubach"]
    assert labels(api, "/v1/places/nearest", lat=20, lon=20) == []


def test_roads_have_their_names(api):
    names = {it.get("name") for it in api.read("/v1/roads", area="villages")["roads"]}
    assert names == {"Ringstraße", "L 7", "Wiener Straße", "Kirchgasse"}


def test_a_ride_and_its_stops_have_the_words_booked_or_else_the_maps(api):
    shift = {"shift_end": at(7200), "return_to": spot(0, 400)}
    api.command("PATCH", "/v1/vehicles/villages-v0", json=shift).raise_for_status()
    ends = {"pickup": spot(200, 20), "dropoff": spot(3620, 50)}
    api.book(ride("named", dropoff_name="<b>Ward 3</b>") | ends)
    booked, words = api.read("/v1/requests/named"), ["Ringstraße 120, Aubach", "<b>Ward 3</b>"]
    assert [booked["pickup_name"], booked["dropoff_name"]] == words
    stops = api.read("/v1/vehicles/villages-v0/schedule")["stops"]
    assert [it["name"] for it in stops] == [*words, "Kirchgasse"]


def test_on_a_map_without_names_only_what_was_booked_has_one(api):
    api.book(ride("plain", pickup_name="Home"))
    stops = api.read("/v1/vehicles/v0/schedule")["stops"]
    assert [it.get("name") for it in stops] == ["Home", None]


def test_an_apps_own_fields_are_not_taken_for_slips(api):
    extras = {"dropoff_time": at(900), "pickup_date": "today"}
    assert api.post("/v1/quotes", json=ride("quoted", **extras)).status_code == 200


def test_an_area_that_was_taken_out_does_not_hold_up_a_search_of_all(tmp_path, plan):
    with serving(tmp_path, plan, on_a_line()):
        pass
    with serving(tmp_path, plan, without=["sorter"]) as api:
        eventually(lambda: api.get("/v1/places?q=a&area=villages").is_success)
        assert labels(api, q="rathaus") == ["Rathaus (Kirchgasse 1), Aubach"]
        assert api.get("/v1/places?q=a&area=default").status_code == 503


def test_a_scheduler_on_another_machine_fetches_the_street_names(api, tmp_path, monkeypatch):
    scheduler = api.services["scheduler"]
    area, *_ = asyncio.run(scheduler.database.read(areas.every))
    monkeypatch.setenv("TRIPFIT_CACHE", str(tmp_path))
    assert kept_street_names(area.street_names) is None
    fetched = asyncio.run(street_names_for(scheduler, area))
    assert fetched.at(area.depot_node) in {"Ringstraße", "Kirchgasse"}
    assert kept_street_names(area.street_names) == fetched
