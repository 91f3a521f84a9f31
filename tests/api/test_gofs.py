from dataclasses import replace
from datetime import UTC, datetime

import pytest
import shapely

from tests.support import gofs
from tests.support.coverage import around
from tests.support.live import Api, on_a_line, point, ride, serving
from tests.support.networks import line, write_stops
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.settings import Settings

PUBLIC = "https://rides.example.org/dispatch"
TOLD = {
    "public_url": f"{PUBLIC}/",
    "name": 'Rufbus "Süd"',
    "language": "de",
    "timezone": "UTC",
    "operator": "Stadtwerke",
    "url": "https://example.org",
    "booking_url": "https://example.org/book?from=planner",
    "phone_number": "+4930123456",
    "email": "rides@example.org",
    "brand_color": "003366",
    "brand_text_color": "FFFFFF",
}


def area(name, coverage=None, **told):
    gofs = GofsSettings(**TOLD | told)
    return replace(on_a_line(), name=name, coverage=coverage, gofs=gofs)


@pytest.fixture(scope="module")
def operator(tmp_path_factory):
    in_three_days = gofs.DAYS[(datetime.now(UTC).weekday() + 3) % 7][:2]
    plans = [
        area("town", around((0, 3), (6, 7))),
        area("whole"),
        area("shut", around((0, 3), opening_hours=f"{in_three_days} 08:00-12:00", timezone="UTC")),
        replace(on_a_line(), name="private"),
    ]
    with serving(tmp_path_factory.mktemp("store"), *plans, clock="wall") as api:
        yield api


@pytest.fixture
def planner(operator):
    with Api(operator.base_url, None) as api:
        yield api


def discover(planner, name):
    """Follow the links, as through a proxy that answers at the public address."""
    ((language, listed),) = gofs.read(
        "gofs", planner.get(f"/gofs/{name}/gofs.json").content
    ).items()
    paths = {link.name: link.url.removeprefix(PUBLIC) for link in listed["feeds"]}
    assert paths.pop("wait_time") == f"/gofs/{name}/wait_time"
    files = {name: gofs.read(name, planner.get(path).content) for name, path in paths.items()}
    assert files["system_information"].language == language
    gofs.check_consistent(files)
    return files


def ask(planner, name, pickup, drop_off=None, **query):
    for end, node in {"pickup": pickup, "drop_off": drop_off}.items():
        if node is not None:
            query |= {f"{end}_{axis}": degrees for axis, degrees in point(node).items()}
    return planner.get(f"/gofs/{name}/wait_time", params=query)


def waits(*args, **query):
    return [it.wait_time for it in gofs.read("wait_times", ask(*args, **query).content)]


def nodes_in_zones(files):
    shape = shapely.union_all([zone.geometry.shape for zone in files["zones"].features])
    places = {node: point(node) for node in range(12)}
    return [node for node, it in places.items() if shapely.contains_xy(shape, it["lon"], it["lat"])]


def test_a_planner_with_no_key_finds_every_required_file(planner):
    files = discover(planner, "town")
    required = {"system_information", "service_brands", "zones", "operating_rules", "calendars"}
    assert files.keys() >= required
    assert files["system_information"].name == files["service_brands"][0].brand_name == TOLD["name"]
    assert files["booking_rules"][0].booking_url == TOLD["booking_url"]
    assert nodes_in_zones(files) == [0, 1, 2, 3, 6, 7]
    assert planner.get("/gofs/town/zones.json").headers["Access-Control-Allow-Origin"] == "*"


def test_with_no_polygon_the_zone_is_the_maps_outline(planner):
    assert nodes_in_zones(discover(planner, "whole")) == list(range(10))


def test_nothing_is_published_unasked(planner):
    for path in ("gofs.json", "zones.json", "wait_time?pickup_lat=50&pickup_lon=10"):
        private, unknown = (planner.get(f"/gofs/{name}/{path}") for name in ("private", "none"))
        assert (private.status_code, private.text) == (404, unknown.text)
    assert planner.get("/gofs/town/fares.json").status_code == 404


def test_the_wait_is_the_promised_window_where_and_when_there_is_a_service(planner):
    assert waits(planner, "town", 1) == waits(planner, "town", 1, 6) == [300]
    assert waits(planner, "town", 1, brand_id="taxi,pooled") == [300]
    assert waits(planner, "town", 1, brand_id="taxi") == []
    assert waits(planner, "town", 4) == waits(planner, "town", 1, 4) == []
    assert waits(planner, "shut", 1) == []


def test_a_rider_changes_nothing_that_is_public(tmp_path):
    with serving(tmp_path, area("town"), clock="wall") as api:
        before = discover(api, "town"), [waits(api, "town", node) for node in range(10)]
    with serving(tmp_path, area("town"), clock="wall") as api:  # With no copy kept.
        assert api.book(ride("r1", at_s=None))["status"] == "accepted"
        after = discover(api, "town"), [waits(api, "town", node) for node in range(10)]
    for files, _ in (before, after):
        del files["calendars"]  # They move on at midnight.
    assert after == before


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("pickup_lat=50", "pickup_lon"),
        ("pickup_lat=91&pickup_lon=10", "pickup_lat is '91'"),
        ("pickup_lat=nan&pickup_lon=10", "pickup_lat is 'nan'"),
        ("pickup_lat=50&pickup_lon=10&drop_off_lat=50", "both, or neither"),
    ],
)
def test_a_bad_query_is_explained(planner, query, said):
    answer = planner.get(f"/gofs/town/wait_time?{query}")
    assert answer.status_code == 422
    assert said in answer.json()["detail"]


def test_planners_that_call_too_often_do_not_shut_out_keys(tmp_path):
    with serving(tmp_path, area("town"), rate_limit=0.4) as api:  # Two calls can be saved up.
        statuses = [
            Api(api.base_url, None).get("/gofs/town/gofs.json").status_code for _ in "123456"
        ]
        assert api.get("/v1/areas").is_success
    assert statuses[:2] == [200, 200]
    assert 429 in statuses


def test_a_live_wait_is_in_whole_minutes_and_books_nothing(tmp_path):
    # The vehicle stands at node 0: 0, 120 and 420 s away, in a window of 300.
    with serving(tmp_path, area("town", quotes_per_s=100), clock="wall") as api:
        assert [waits(api, "town", node) for node in (0, 2, 7)] == [[60], [120], []]
        assert api.read("/v1/requests")["items"] == []


def test_live_waits_have_a_limit_of_their_own(tmp_path):
    with serving(tmp_path, area("town", quotes_per_s=0.01), clock="wall") as api:
        assert [ask(api, "town", 1).status_code for _ in range(2)] == [200, 429]
        assert api.get("/gofs/town/zones.json").is_success


@pytest.mark.parametrize(("quotes_per_s", "wait_s"), [(0, 600), (100, 420)])
def test_where_all_go_by_stops_the_wait_has_the_walk_and_ends_beyond_it(
    tmp_path, quotes_per_s, wait_s
):
    stops = write_stops(tmp_path / "stops.csv", line(), {1: "Mill", 5: "School"})
    settings = Settings(walk_s=420, stops=stops, window_s=600, rebalance=False)
    plan = replace(area("town", quotes_per_s=quotes_per_s), settings=settings)
    with serving(tmp_path / "store", plan, clock="wall") as api:
        answers = (
            ask(api, "town", *ends).json()["data"]["wait_times"] for ends in [(2, 6), (3,), (2, 8)]
        )
        assert [[it["wait_time"] for it in found] for found in answers] == [[wait_s], [], []]
