"""Riders' links. The line's nodes are 500 m and 60 s apart."""

import logging
from datetime import datetime, timedelta

import pytest

from tests.support.live import at, point, ride, serving
from tests.support.networks import grid, lat_lon
from tripfit_api.links.tokens import Linked, ride_of, token_for
from tripfit_routing.road_map import MOST_NEAR, edges_near

ZOE = {"name": "Zoë Quixley", "phone": "7654321", "notes": "Xylophone"}


def report(api, kind, at_s, **more):
    body = {"kind": kind, "time": at(at_s), **more}
    assert api.command("POST", "/v1/vehicles/v0/reports", json=body).is_success


def pass_time(api, until_s):
    api.book(ride(f"too large at {until_s}", at_s=until_s, passengers=9))


def test_no_token_but_the_very_one_names_a_ride():
    linked = Linked("a/b ü#", 1_900_000_000_000)
    token = token_for(linked, "secret")
    assert ride_of(token, "secret") == linked
    changed = [token[:k] + "AB"[it == "A"] + token[k + 1 :] for k, it in enumerate(token)]
    for other in (*changed, "", "ü", f"{token}=", f"{token}ü", token[1:]):
        assert ride_of(other, "secret") is None


def test_only_an_accepted_ride_has_a_link_and_only_its_app_gets_it(api):
    ours, theirs = api.acting_as("app", "ours"), api.acting_as("app", "theirs")
    ours.book(ride("r/1"))
    ours.book(ride("too many", passengers=9))
    assert ours.post("/v1/requests/r/1/link").json() == api.post("/v1/requests/r/1/link").json()
    assert theirs.post("/v1/requests/r/1/link").status_code == 404
    assert ours.post("/v1/requests/too many/link").status_code == 409


def test_a_link_follows_its_ride_to_another_day_and_ends_two_hours_after_it(api):
    promised = datetime.fromisoformat(api.book(ride("r1", at_s=600, booked_at=at(0)))["dropoff_by"])
    link, rider = api.post("/v1/requests/r1/link").json(), api.as_rider("r1")
    assert datetime.fromisoformat(link["expires_at"]) == promised + timedelta(hours=2)
    api.command("PATCH", "/v1/requests/r1", json={"pickup_time": at(86_400)})
    pass_time(api, 86_400 + 120 + 7199)
    view = rider.read("/v1/ride")
    assert (view["state"], view["expires_at"]) == ("completed", at(86_400 + 120 + 7200))
    pass_time(api, 86_400 + 120 + 7200)
    assert rider.get("/v1/ride").status_code == 401


def test_a_rider_can_cancel_until_they_are_on_board(api):
    api.book(ride("now"))
    api.book(ride("later", at_s=3600, booked_at=at(0)))
    report(api, "boarded", 60, request_id="now")
    assert api.as_rider("now").delete("/v1/ride").status_code == 409
    assert api.as_rider("later").delete("/v1/ride").json()["state"] == "cancelled"
    assert api.read("/v1/requests/later")["history"][-1]["by"] == "rider"


def test_a_link_tells_nothing_of_who_rides_and_reaches_no_log(api, caplog):
    caplog.set_level(logging.DEBUG, "tripfit_api")
    api.book(ride("r1", rider=ZOE))
    rider = api.as_rider("r1")
    told = rider.get("/v1/ride").text + rider.delete("/v1/ride").text
    assert not any(it in told for it in (*ZOE.values(), "rider"))
    logged = repr([vars(it) for it in caplog.records if it.name.startswith("tripfit")])
    assert "get_own_ride" in logged
    assert rider.headers["Authorization"].split()[1] not in logged


def test_the_van_shows_only_on_its_way_to_this_rider_and_far_from_the_last(api):
    api.book(ride("other", pickup=1, dropoff=2))
    api.book(ride("own", pickup=6, dropoff=8, window_s=900))
    rider, seen = api.as_rider("own"), {}
    # The other rider leaves at node 2, which is 2 km away. So the ring is that of 1 km.
    for at_s in (30, 90, 125, 170, 270, 370):
        pass_time(api, at_s)
        seen[at_s] = rider.read("/v1/ride")["approach"]
    approach = seen.pop(270)
    assert seen == dict.fromkeys(seen)
    assert approach["assumed"]
    assert approach["position"] == pytest.approx(point(4.5))
    lats = [point(it)["lat"] for it in (4.5, 5, 6)]
    assert [lat for lat, _ in approach["route"]] == pytest.approx(lats)


@pytest.mark.parametrize("ending", ["no_show", "cancelled"])
def test_it_does_not_show_at_the_door_of_a_rider_who_never_came(api, ending):
    api.book(ride("other", pickup=2, dropoff=3))
    api.book(ride("own", pickup=4, dropoff=8, window_s=900))
    rider = api.as_rider("own")
    report(api, "position", 115, position=point(1.95))
    if ending == "no_show":
        report(api, "no_show", 130, request_id="other")
    else:
        assert api.command("DELETE", "/v1/requests/other").is_success
    assert rider.read("/v1/ride")["approach"] is None
    report(api, "position", 220, position=point(3.4))
    pass_time(api, 220)
    approach = rider.read("/v1/ride")["approach"]
    assert not approach["assumed"]
    assert min(lat for lat, _ in approach["route"]) > point(3.1)["lat"]


def test_a_phone_gets_only_the_roads_near_the_pickup(api):
    api.book(ride("r1", pickup=4))
    roads = api.as_rider("r1").read("/v1/ride/roads", reach_m=600)["roads"]
    lats = sorted(min(lat for lat, _ in it["points"]) for it in roads)
    assert lats == pytest.approx([point(it)["lat"] for it in (2, 3, 4, 5)], abs=1e-6)
    assert len(edges_near(grid(40, 40), *lat_lon(0, 0), 1e6)) == MOST_NEAR


def test_each_link_has_its_own_limit(tmp_path):
    with serving(tmp_path, rate_limit=1) as api:
        api.book(ride("r1"))
        api.book(ride("r2"))
        eager, other = api.as_rider("r1"), api.as_rider("r2")
        assert 429 in [eager.get("/v1/ride").status_code for _ in range(20)]
        assert other.get("/v1/ride").is_success
