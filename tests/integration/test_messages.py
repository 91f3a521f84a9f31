"""What a plain Kafka client sees."""

from tests.support.bad_requests import BAD_REQUESTS
from tests.support.deployed import DEMO
from tests.support.live import eventually, ride
from tripfit.cache import cache_dir


def at_least(count, look):
    return eventually(lambda: len(found := look()) >= count and found)


def test_bad_messages_become_dead_letters_and_the_next_is_served(deploy):
    system = deploy(**DEMO)
    bad = [*BAD_REQUESTS.values(), (ride("first", 2), "belongs to another request")]
    system.produce(
        "requests", [ride("first"), *(body for body, _ in bad), ride("first"), ride("next")]
    )
    first, repeat, following = at_least(3, lambda: system.consume("assignments"))
    assert (repeat, following["request_id"], following["status"]) == (first, "next", "accepted")
    letters = at_least(len(bad), lambda: system.consume("dead-letters"))
    for letter, (_, cause) in zip(letters, bad, strict=True):
        assert cause in letter["cause"]
    for topic in ("commands", "routed", "candidates", "feedback", "notifications", "dead-letters"):
        system.produce(topic, [b"{broken"])
    listed = at_least(len(bad) + 3, lambda: system.api.read("/v1/dead-letters")["items"])
    assert {it["service"] for it in listed} == {"routing", "sorter", "scheduler"}
    assert system.api.book(ride("last"))["status"] == "accepted"
    assert [part.stop() for part in system.parts.values()] == [0] * 4


def test_commands_and_notices_travel_on_kafka(deploy):
    system = deploy(**DEMO)
    add = {"type": "add_vehicle", "command_id": "c1", "vehicle_id": "bus", "capacity": 30}
    system.produce("commands", [add, add, add | {"command_id": "c2"}])

    def notices(kind):
        return [it for it in system.consume("notifications") if it["type"] == kind]

    outcomes = at_least(3, lambda: notices("outcome"))
    assert [it["status"] for it in outcomes] == ["done", "done", "refused"]
    system.produce("requests", [ride("class", passengers=30)])
    (rider,) = at_least(1, lambda: notices("ride"))
    stops = [it for it in notices("stop_list") if it["vehicle_id"] == "bus"][-1]["stops"]
    assert (rider["vehicle_id"], rider["dropoff_time"]) == ("bus", stops[-1]["time"])


def test_a_service_with_no_index_fetches_it_from_routing(deploy, tmp_path):
    system = deploy(**DEMO)
    (tmp_path / "kernels").symlink_to(cache_dir("kernels"))
    system.parts["sorter"].stop()
    system.start("sorter", TRIPFIT_CACHE=str(tmp_path))
    assert system.api.book(ride("r1"))["status"] == "accepted"
    (fetched,) = (tmp_path / "indexes").iterdir()
    assert fetched.stem == system.api.read("/v1/areas")[0]["map_hash"]
