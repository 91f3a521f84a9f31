from tests.support.deployed import DEMO
from tests.support.live import eventually, point, ride
from tests.support.networks import network, two_way
from tripfit_routing.maps import save_map


def schedulers(system):
    """Return each area's schedulers."""
    return [area["workers"]["scheduler"] for area in system.api.read("/v1/areas")]


def test_a_paused_scheduler_that_wakes_after_its_standby_took_over_cannot_write(deploy):
    system = deploy(**DEMO)
    paused = system.parts["scheduler"]
    before = system.api.book(ride("before"))
    paused.pause()
    # These reach its socket while it sleeps, so it wakes with work in hand.
    system.produce("requests", [ride(f"r{number}", at_s=number) for number in range(20)])
    system.start("scheduler")
    decisions = [system.api.book(ride(f"r{number}", at_s=number)) for number in range(20)]
    paused.resume()
    # The store's fence or the group may be first to tell it. Either way it begins afresh.
    eventually(
        lambda: (
            paused.log.read_text().count("Took an area") > 1
            or "taken over" in paused.log.read_text()
        )
    )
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
