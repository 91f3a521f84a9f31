import psycopg
import pytest

from tests.support.deployed import DEMO
from tests.support.live import eventually, point, ride
from tests.support.networks import network, two_way
from tripfit_routing.maps import save_map


def schedulers(system):
    """Return each area's schedulers."""
    return [area["workers"]["scheduler"] for area in system.api.read("/v1/areas")]


@pytest.mark.parametrize(
    ("lock", "complaint"),
    [
        pytest.param("requests IN ACCESS EXCLUSIVE MODE", "taken over", id="before deciding"),
        pytest.param("vehicles IN SHARE MODE", "Trying again", id="inside its transaction"),
    ],
)
def test_a_paused_scheduler_that_wakes_after_its_standby_took_over_cannot_write(
    deploy, database_url, lock, complaint
):
    system, rides = deploy(**DEMO), [ride(f"r{number}", at_s=number) for number in range(20)]
    paused = system.parts["scheduler"]
    before = system.api.book(ride("before"))
    with psycopg.connect(database_url) as holder:  # The lock stops it with a batch in hand.
        holder.execute(f"LOCK TABLE {lock}")
        system.produce("requests", rides)
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = %s::regclass"
        eventually(lambda: holder.execute(waiting, lock.split()[:1]).fetchone())
        paused.pause()
    system.start("scheduler")
    decisions = [system.api.book(request) for request in rides]
    earlier = len(paused.log.read_text())
    paused.resume()
    eventually(lambda: complaint in paused.log.read_text()[earlier:])
    assert paused.log.read_text().count('"accepted"') == 1
    after = system.api.book(ride("after", at_s=30))
    seen = system.consume("assignments")
    assert all(decision in [before, *decisions, after] for decision in seen)
    assert system.api.read("/v1/statistics")["areas"][0]["requests"] == 22


def test_two_areas_on_two_schedulers_both_go_on_when_one_dies(deploy, tmp_path):
    save_map(network([(90_000, 0), (90_000, 500)], two_way({(0, 1): 30})), tmp_path / "village")
    fleet = "vehicles = 5\ncapacity = 4\n"
    areas = tmp_path / "areas.toml"
    areas.write_text(f'[town]\nmap = "demo"\n{fleet}[village]\nmap = "village"\n{fleet}')
    system = deploy(TRIPFIT_AREAS=str(areas))
    second = system.start("scheduler")
    system.start("sorter")
    eventually(lambda: (found := schedulers(system))[0] != found[1] and all(found), timeout_s=120)
    village = {"pickup": point(0, 90_000), "dropoff": point(1, 90_000)}

    def book_in_both(name):
        decisions = system.api.book(ride(f"{name} town")), system.api.book(ride(name) | village)
        return [decision["vehicle_id"].partition("-")[0] for decision in decisions]

    assert book_in_both("before") == ["town", "village"]
    second.kill()
    system.parts["sorter"].kill()
    assert book_in_both("after") == ["town", "village"]
    assert [area["requests"] for area in system.api.read("/v1/statistics")["areas"]] == [2, 2]
