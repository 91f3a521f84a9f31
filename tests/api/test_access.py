import re

import pytest
from fastapi.routing import iter_route_contexts

from tests.support.live import Api, ride, serving
from tripfit_api.links.tokens import ride_of, token_for

OPEN_TO = {
    "app": {
        "submit_request",
        "list_requests",
        "get_request",
        "change_request",
        "cancel_request",
        "erase_rider",
        "get_quote",
        "make_link",
        "search_places",
        "get_nearest_place",
        "stream_events",
    },
    "driver": {
        "get_vehicle",
        "get_own_vehicle",
        "change_vehicle",
        "get_schedule",
        "get_route",
        "send_report",
        "report_breakdown",
        "stream_events",
    },
}
OPEN_TO_A_LINK = {"get_own_ride", "cancel_own_ride", "get_roads_near_pickup"}
OPERATORS_ALONE = {
    "create_key",
    "list_keys",
    "revoke_key",
    "make_qr_code",
    "tune_sorter",
    "list_dead_letters",
    "export_drives",
    "get_metrics",
}


def walk(api, caller):
    """Return the status that each documented route gives a caller."""
    statuses = {}
    for path, methods in api.read("/openapi.json")["paths"].items():
        for method, route in methods.items():
            with caller.stream(method, re.sub(r"\{.*?\}", "v0", path), json={}) as response:
                statuses[route["operationId"]] = response.status_code
    return statuses


def test_no_route_but_these_is_undocumented(shared_api):
    routes = iter_route_contexts(shared_api.services["api"].app.routes)
    hidden = {it.path for it in routes if not it.include_in_schema}
    pages = {"/", "/driver", "/ride", "/console/{name:path}"}
    always_open = {"/healthz", "/readyz", "/openapi.json"} | pages
    assert hidden == always_open | {"/gofs/{area}/{file}.json", "/gofs/{area}/wait_time"}
    with Api(shared_api.base_url, None) as stranger:
        for path in always_open:
            assert stranger.get(path.replace("{name:path}", "main.js")).is_success
        for path in ("gofs.json", "wait_time?pickup_lat=50&pickup_lon=10"):
            assert stranger.get(f"/gofs/default/{path}").status_code == 404  # None is published.


@pytest.mark.parametrize("key", [None, "a guess", "revoked"])
def test_every_route_needs_a_valid_key(shared_api, key):
    if key == "revoked":
        made = shared_api.new_key("operator", "leaving")
        key = made["secret"]
        assert Api(shared_api.base_url, key).get("/v1/keys").is_success
        shared_api.delete(f"/v1/keys/{made['key_id']}")
    statuses = walk(shared_api, Api(shared_api.base_url, key))
    assert len(statuses) >= 20
    assert set(statuses.values()) == {401}


@pytest.mark.parametrize("role", OPEN_TO)
def test_every_route_refuses_each_wrong_role(shared_api, role):
    statuses = walk(shared_api, shared_api.acting_as(role, "v0"))
    assert {name for name, status in statuses.items() if status == 401} == OPEN_TO_A_LINK
    assert {name for name, status in statuses.items() if status not in (401, 403)} == OPEN_TO[role]


def test_a_link_opens_its_own_routes_and_no_others_until_it_expires(api):
    api.book(ride("r1"))
    rider = api.as_rider("r1")
    statuses = walk(api, rider)
    assert {name: it for name, it in statuses.items() if it != 401} == dict.fromkeys(
        OPEN_TO_A_LINK, 200
    )
    api.book(ride("moves the clock on", at_s=3 * 3600))
    assert set(walk(api, rider).values()) == {401}


def test_a_forged_link_opens_nothing(shared_api):
    shared_api.book(ride("linked"))
    secret = shared_api.services["api"].token
    token = shared_api.post("/v1/requests/linked/link").json()["path"].partition("#")[2]
    real = ride_of(token, secret)
    of_a_forgotten_ride = token_for(real._replace(received_ms=real.received_ms - 1), secret)
    for forged in (token_for(real, "another secret"), token[:-1], of_a_forgotten_ride):
        assert set(walk(shared_api, Api(shared_api.base_url, forged)).values()) == {401}


def test_a_dispatcher_does_the_days_work_but_touches_neither_keys_nor_settings(shared_api):
    statuses = walk(shared_api, shared_api.acting_as("dispatcher", "desk"))
    assert {name for name, status in statuses.items() if status == 403} == OPERATORS_ALONE


def test_an_app_learns_nothing_of_another_apps_rider(shared_api):
    ours, theirs = shared_api.acting_as("app", "ours"), shared_api.acting_as("app", "theirs")
    theirs.book(ride("secret"))
    for guess in (ride("secret"), ride("secret", app="theirs"), ride("secret", 2)):
        answer = ours.post("/v1/requests", json=guess)
        assert (answer.status_code, list(answer.json())) == (409, ["detail"])
    assert ours.get("/v1/requests/secret").status_code == 404
    assert ours.read("/v1/requests")["items"] == []
    assert shared_api.acting_as("app", "theirs").get("/v1/requests/secret").is_success


@pytest.mark.parametrize("ending", ["", "/schedule", "/route"])
def test_a_driver_sees_only_their_vehicle(shared_api, ending):
    assert shared_api.acting_as("driver", "v0").get(f"/v1/vehicles/v0{ending}").is_success
    assert shared_api.acting_as("driver", "v1").get(f"/v1/vehicles/v0{ending}").status_code == 403


def test_a_driver_may_have_their_stops_confirmed_and_change_nothing_else(api):
    driver, on = api.acting_as("driver", "v0"), {"confirm_stops": True}
    for more in ({"capacity": 9}, {"retired": True}, {"shift_end": None}):
        assert driver.patch("/v1/vehicles/v0", json=on | more).status_code == 403
    assert api.acting_as("driver", "v1").patch("/v1/vehicles/v0", json=on).status_code == 403
    assert driver.read("/v1/driver")["vehicle"]["confirm_stops"] is None
    assert driver.command("PATCH", "/v1/vehicles/v0", json=on).is_success
    assert driver.read("/v1/driver")["vehicle"]["confirm_stops"] is True


@pytest.mark.timeout(60)
def test_revoking_a_key_ends_its_stream(shared_api):
    made = shared_api.new_key("app", "leaving")
    with Api(shared_api.base_url, made["secret"]).stream("GET", "/v1/events") as stream:
        shared_api.delete(f"/v1/keys/{made['key_id']}")
        assert b"data:" not in stream.read()


def test_routing_answers_only_the_other_services(shared_api):
    routing = shared_api.services["routing"]
    snapshot = f"/snapshots/{shared_api.read('/v1/areas')[0]['map_hash']}"
    for path in (snapshot, "/areas/default/route?node=0&node=1"):
        assert Api(routing.url).get(path).status_code == 401
        assert Api(routing.url, routing.token).get(path).is_success


def test_a_key_that_calls_too_often_is_told_to_wait_and_others_are_not(tmp_path):
    with serving(tmp_path, rate_limit=0.4) as api:  # Five seconds' worth is two calls.
        app = api.acting_as("app", "eager")
        answers = [app.get("/v1/requests") for _ in range(20)]
        assert api.get("/v1/requests").is_success
    refused = [answer for answer in answers if answer.status_code == 429]
    assert [answer.status_code for answer in answers[:2]] == [200, 200]
    assert int(refused[0].headers["Retry-After"]) >= 1
