"""What outlasts the process, and how the services mend themselves."""

import pytest

from tests.support.live import at, eventually, on_a_line, point, ride, serving
from tests.support.networks import network, two_way
from tripfit.messages import ScheduleChanged
from tripfit.store import batches
from tripfit.transport.local import LocalBus
from tripfit_scheduler.scheduler import Scheduler

pytestmark = pytest.mark.slow


def test_a_restart_while_boarding_loses_and_doubles_nobody(tmp_path):
    plan = on_a_line(boarding_s=30)
    with serving(tmp_path, plan) as api:
        first = api.book(ride("r1"))  # Boards from 60 s to 90 s.
        api.book(ride("tick", at_s=70, passengers=3))
    with serving(tmp_path, on_a_line(vehicles=5, boarding_s=30)) as api:
        assert api.book(ride("r1")) == first
        assert [it["kind"] for it in api.read("/v1/vehicles/v0/schedule")["stops"]] == ["dropoff"]
        api.book(ride("tock", at_s=500, passengers=3))
        done = api.read("/v1/requests/r1")
        (figures,) = api.read("/v1/statistics")["areas"]
    assert (done["pickup_time"], done["dropoff_time"]) == (at(60), at(210))
    assert (figures["completed"], figures["vehicles"]) == (1, {"idle": 1})


def test_what_was_answered_with_pending_is_done_after_a_restart(tmp_path):
    with serving(tmp_path, without=["scheduler"]) as api:
        request = api.post("/v1/requests", json=ride("r1"))
        command = api.post("/v1/vehicles", json={"vehicle_id": "bus", "capacity": 8})
        assert (request.status_code, request.json()["status"]) == (202, "pending")
        assert api.post("/v1/requests", json=ride("r1", 2)).status_code == 409
    with serving(tmp_path) as api:
        eventually(lambda: api.read("/v1/requests/r1")["status"] == "accepted")
        outcome = f"/v1/commands/{command.json()['command_id']}"
        eventually(lambda: api.read(outcome)["status"] == "done")


def test_the_sorter_keeps_what_it_learned_and_what_it_was_told(tmp_path):
    plan = on_a_line(vehicles=20)
    with serving(tmp_path, plan) as api:
        untaught = api.read("/v1/sorter")["weights"]
        for number in range(12):
            api.book(ride(f"r{number}", number % 4, 9 - number % 3, at_s=20 * number))
        api.command("PATCH", "/v1/sorter", json={"cutoff": 3})
        learned = api.read("/v1/sorter")
    assert learned["weights"] != untaught
    with serving(tmp_path, plan) as api:
        assert api.read("/v1/sorter") == learned | {"cutoff": 3, "cutoff_fixed": True}
        change = {"weights": dict.fromkeys(untaught, 7), "cutoff": "learn"}
        api.command("PATCH", "/v1/sorter", json=change)
        api.book(ride("more", at_s=300))
    with serving(tmp_path, plan) as api:
        told = api.read("/v1/sorter")
    assert (told["weights"], told["weights_fixed"], told["cutoff_fixed"]) == (untaught, True, False)


def test_booked_rides_move_to_a_new_map(tmp_path):
    with serving(tmp_path) as api:
        api.book(ride("r1"))
    # The same road, numbered from the north, twice as fast, and ending at the old node 4.
    places = [(0, 500 * node) for node in range(4, -1, -1)]
    faster = network(places, two_way({(node, node + 1): 30 for node in range(4)}))
    with serving(tmp_path, on_a_line(network=faster)) as api:
        stops = api.read("/v1/vehicles/v0/schedule")["stops"]
        assert [(it["lat"], it["time"]) for it in stops] == [
            (point(1)["lat"], at(30)),
            (point(3)["lat"], at(90)),
        ]
        assert api.book(ride("r2", 2, 4))["pickup_time"] == at(60)


def test_the_sorter_recovers_from_a_gap_in_its_copy(api, monkeypatch):
    async def lossy(bus, records):
        tag = ScheduleChanged.__struct_config__.tag.encode()
        await send(bus, [record for record in records if tag not in record.value])

    send = LocalBus.send
    api.book(ride("start the clock", passengers=3))
    with monkeypatch.context() as patch:
        patch.setattr(LocalBus, "send", lossy)
        api.command("POST", "/v1/vehicles", json={"vehicle_id": "bus", "capacity": 8})
    api.book(ride("r1"))
    # The bus has not changed since, so the scheduler tries it only if the sorter names it.
    assert api.book(ride("r2", passengers=8))["vehicle_id"] == "bus"


@pytest.mark.timeout(120)
def test_a_request_that_trips_up_a_handler_becomes_a_dead_letter(api, monkeypatch):
    def faulty(scheduler, candidates):
        messages = decide(scheduler, candidates)
        if candidates.routed.request.request_id == "poison":
            raise ZeroDivisionError
        return messages

    decide = Scheduler.on_candidates
    monkeypatch.setattr(Scheduler, "on_candidates", faulty)
    api.post("/v1/requests", json=ride("poison"))
    assert api.book(ride("next"))["status"] == "accepted"
    (letter,) = eventually(lambda: api.read("/v1/dead-letters")["items"])
    assert (letter["request_id"], letter["service"]) == ("poison", "scheduler")
    assert "ZeroDivisionError" in letter["cause"]
    assert {it["request_id"] for it in api.read("/v1/vehicles/v0/schedule")["stops"]} == {"next"}


def test_a_vehicle_that_has_only_started_does_not_start_again(tmp_path):
    for name in ("r1", "r2"):
        with serving(tmp_path, on_a_line(vehicles=2)) as api:
            api.book(ride(name, passengers=3))
            with api.services["api"].database.engine.connect() as store:
                starts = [it.vehicle_id for it in batches.visits_of(store, 0, 2**60)]
    assert starts == ["v0", "v1"]
