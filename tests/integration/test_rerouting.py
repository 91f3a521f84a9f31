"""Guards and re-routing on a real broker and database."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from tests.support.deployed import DEMO
from tests.support.live import Api, eventually, ride

LIVE = DEMO | {"TRIPFIT_CLOCK": "wall"}


def decision_on(system, name):
    found = eventually(
        lambda: [it for it in system.consume("assignments") if it["request_id"] == name]
    )
    return found[0]


def test_guards_hold_through_kafka_and_across_copies_of_the_api(deploy):
    system = deploy(**DEMO, TRIPFIT_MAX_OPEN_BOOKINGS="2")
    second = system.start("api")
    cancel = {"type": "cancel_request", "app": "ours"}
    cancels = [cancel | {"request_id": it, "command_id": it} for it in ("r1", "r2")]
    system.produce("commands", [*cancels, cancel | {"requestId": "r3"}])
    eventually(lambda: system.api.get("/v1/commands/r2").is_success)
    system.produce("requests", [ride("r1", app="theirs"), ride("r2", app="ours")])
    assert decision_on(system, "r1")["status"] == "accepted"
    assert decision_on(system, "r2")["reason"] == "cancelled"
    assert "Write request_id instead" in system.consume("dead-letters")[0]["cause"]

    key = system.api.new_key("app", "eager")
    copies = [Api(it, key["secret"]) for it in (system.api.base_url, second.wait_ready().url)]
    with ThreadPoolExecutor(12) as pool:
        answers = pool.map(
            lambda n: copies[n % 2].post("/v1/requests", json=ride(f"e{n}")), range(12)
        )
        assert sum(it.is_success for it in answers) == 2

    with copies[1].stream("GET", "/v1/events") as stream:
        chunks = stream.iter_bytes()
        next(chunks)
        system.api.delete(f"/v1/keys/{key['key_id']}")
        system.api.book(ride("later", app="eager"))
        assert b"later" not in b"".join(chunks)


def test_an_old_copy_of_routing_loses_no_booking_unless_it_stays(deploy):
    system = deploy(**LIVE)
    old_map = system.api.read("/v1/areas")[0]["map_hash"]
    new = system.start("routing", TRIPFIT_SPEED_FACTOR="0.9").wait_ready()
    eventually(lambda: system.api.read("/v1/fleet", after=2**53)["map_hash"] != old_map)
    new.stop()

    def times_sent(name):
        return [it["request_id"] for it in system.consume("requests")].count(name)

    ahead = (datetime.now(UTC) + timedelta(hours=2)).isoformat()
    system.produce("requests", [ride("stuck", at_s=None, booked_at=ahead)])
    assert decision_on(system, "stuck")["status"] == "rejected"
    assert old_map in eventually(lambda: system.consume("dead-letters"))[0]["cause"]
    assert times_sent("stuck") <= 7

    system.produce("requests", [ride("saved", at_s=None, booked_at=ahead, window_s=900)])
    sent = datetime.now(UTC)
    eventually(lambda: times_sent("saved") > 1)
    system.parts["routing"].stop()
    system.start("routing", TRIPFIT_SPEED_FACTOR="0.9")
    promised = datetime.fromisoformat(decision_on(system, "saved")["pickup_by"])
    assert promised <= sent + timedelta(seconds=900)
