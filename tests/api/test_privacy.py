"""Who sees a rider's details, where they are kept, and how they are erased."""

import asyncio
import json
import logging

import pytest

from tests.api.test_streams import stream, until_alive
from tests.support.live import at, eventually, on_a_line, ride, serving
from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.transport.local import LocalBus

ZOE = {"name": "Zoë Quixley", "phone": "+43 660 7654321", "notes": "Ring twice\nXylophone"}
SIGNS = (b"uixley", b"7654321", b"ylophone")


def shows(data):
    return any(it in data for it in SIGNS)


def stored(folder):
    return b"".join(it.read_bytes() for it in folder.glob("tripfit.sqlite*"))


@pytest.fixture
def bus(monkeypatch):
    """Holds every record that is sent, and sends as a Kafka client would."""

    class Watched(list):
        def produce(self, topic, value):
            data = value if isinstance(value, bytes) else json.dumps(value).encode()
            sending = send(self.own, [Record(topic, data)])
            asyncio.run_coroutine_threadsafe(sending, self.loop).result()

    async def noting(own, records):
        watched.own, watched.loop = own, asyncio.get_running_loop()
        watched.extend(records)
        await send(own, records)

    watched, send = Watched(), LocalBus.send
    monkeypatch.setattr(LocalBus, "send", noting)
    return watched


def test_the_desk_the_riders_app_and_their_driver_see_them_and_nobody_else(tmp_path):
    with serving(tmp_path, on_a_line(vehicles=2)) as api:
        roles = ("dispatcher", "d"), ("app", "a"), ("driver", "v0"), ("app", "b"), ("driver", "v1")
        callers = [api.acting_as(*it) for it in roles]
        with stream(api) as blocks:
            _, began = until_alive(blocks)
        callers[1].book(ride("r1", rider=ZOE))
        paths = [f"/v1/{it}" for it in ("requests?q=zoe", "requests/r1", "vehicles/v0/schedule")]
        seen = []
        for caller in callers:
            with stream(caller, began) as blocks:
                heard = json.dumps(until_alive(blocks)[0]).encode()
            seen.append([shows(it) for it in (*(caller.get(it).content for it in paths), heard)])
        assert api.read("/v1/vehicles/v0/schedule")["stops"][0]["rider"] == ZOE
    assert seen == [[1, 1, 1, 1], [1, 1, 0, 1], [0, 0, 1, 1], [0] * 4, [0] * 4]


def test_a_reference_opens_nobodys_details(bus, api):
    api.book(ride("r1", rider=ZOE))
    notice = next(it for it in bus if b"rider_ref" in it.value and it.topic == Topic.REQUESTS)
    app, ref = api.acting_as("app", "other"), json.loads(notice.value)["rider_ref"]
    app.book(
        ride("r2", at_s=600, booked_at=at(0), rider_ref=ref, pickup_name=f'"rider_ref":"{ref}"')
    )
    assert app.patch("/v1/requests/r2", json={"rider_ref": ref}).status_code == 422
    assert not shows(app.get("/v1/requests").content)


def test_a_change_gives_only_what_changes_and_the_driver_hears_of_it(api):
    api.book(ride("r1", rider=ZOE))
    with stream(api.acting_as("driver", "v0")) as blocks:
        until_alive(blocks)
        api.patch("/v1/requests/r1", json={"rider": {"phone": "123", "notes": None}})
        assert next(blocks)["data"]["stops"][0]["rider"] == {"name": ZOE["name"], "phone": "123"}
    assert "rider" not in api.patch("/v1/requests/r1", json={"rider": None}).json()["request"]


def test_a_repeat_needs_the_same_details_and_brings_no_erased_ones_back(api, tmp_path):
    first = api.book(ride("r1", rider=ZOE))
    assert api.post("/v1/requests", json=ride("r1", rider={"name": "Bob"})).status_code == 409
    assert api.post("/v1/erasures", json={"request_id": "r1"}).json() == {"erased": 1}
    assert api.book(ride("r1", rider=ZOE)) == first
    assert not shows(stored(tmp_path))


def test_an_app_erases_only_its_own_rider(api):
    ours, theirs = api.acting_as("app", "ours"), api.acting_as("app", "theirs")
    ours.book(ride("r1", rider=ZOE))
    tries = {"request_id": "r1"}, {"name": ZOE["name"]}, {}
    assert [theirs.post("/v1/erasures", json=it).status_code for it in tries] == [404, 422, 422]
    assert ours.post("/v1/erasures", json=tries[0]).json() == {"erased": 1}


def test_they_reach_no_log_and_no_topic_and_once_erased_are_nowhere(bus, api, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "tripfit_api")
    api.book(ride("http", rider=ZOE, return_trip={"pickup_time": at(3600)}))
    api.patch("/v1/requests/http", json={"rider": {"notes": "Xylophone too"}})
    api.patch("/v1/requests/http", json={"rider": {"notes": "Xylophone?"}, "passengers": 9})
    api.post("/v1/quotes", json=ride("quote", rider=ZOE))
    api.post("/v1/requests", json=ride("wrong", rider=ZOE | {"phone": 7654321}))
    api.get("/v1/requests", params={"q": "Quixley"})
    bus.produce(Topic.REQUESTS, ride("kafka", at_s=7200, booked_at=at(0), rider=ZOE))
    eventually(lambda: api.get("/v1/requests/kafka").is_success)
    bus.produce(Topic.COMMANDS, {"type": "change_request", "request_id": "kafka", "rider": ZOE})
    faulty = [
        {"rider": ZOE},
        ride("a", rider=ZOE | {"name": "Quixley\0"}),
        ride("b", rider=ZOE, passengers=-1),
        [ride("c", rider=ZOE)],
        json.dumps(ride("d", rider=ZOE)),
        json.dumps(ride("e", rider=ZOE)).encode()[:-3],
        json.dumps(ride("f", rider=ZOE)).encode("utf-16"),
        ride("http", 2, rider=ZOE),
    ]
    for it in faulty:
        bus.produce(Topic.REQUESTS, it)
    eventually(lambda: len(api.read("/v1/dead-letters")["items"]) == len(faulty))
    assert api.read("/v1/requests/kafka")["request"]["rider"] == ZOE
    assert shows(stored(tmp_path))

    assert api.post("/v1/erasures", json={"phone": "0043 660 765 4321"}).json()["erased"] >= 5
    assert api.read("/v1/vehicles/v0/schedule")["stops"][0]["rider"] is None
    assert not shows(stored(tmp_path).replace(b"\\u0000", b""))
    assert not shows(b"".join(it.value for it in bus))
    ours = [it for it in caplog.records if it.name.startswith("tripfit")]
    assert not shows(repr([(it.getMessage(), vars(it)) for it in ours]).encode())


def test_a_command_erases_them_too(bus, api):
    api.book(ride("r1", rider=ZOE))
    for name in ("r1", "r2"):
        bus.produce(Topic.COMMANDS, {"type": "erase_rider", "request_id": name, "command_id": name})
    eventually(lambda: api.get("/v1/commands/r2").is_success)
    assert [api.read(f"/v1/commands/{it}")["status"] for it in ("r1", "r2")] == ["done", "refused"]
    assert api.read("/v1/requests/r1")["request"]["rider"] is None
