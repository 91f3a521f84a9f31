import pytest

from tests.support.live import KEY, Api, eventually, point, ride
from tests.support.networks import network, two_way
from tripfit_cli.main import run
from tripfit_routing.maps import save_map


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_a_vehicle_added_later_gets_a_driver_who_serves_a_ride(service, tmp_path):
    quick = network([(0, 0), (0, 500), (0, 1000)], two_way({(0, 1): 3, (1, 2): 3}))
    save_map(quick, tmp_path / "map")
    given = ["--map", str(tmp_path / "map"), "--data", str(tmp_path / "data")]
    serve = service("serve", *given, "--demo-traffic", "--traffic", "1", TRIPFIT_OPERATOR_KEY=KEY)
    serve.start().wait_ready(900)
    api = Api(serve.url)
    api.post("/v1/vehicles", json={"vehicle_id": "new", "capacity": 8, "start": point(0)})
    eventually(lambda: api.get("/v1/vehicles/new").is_success)
    assert api.book(ride("r1", 1, 2, at_s=None))["status"] == "accepted"
    # With --traffic only a report serves a stop.
    eventually(lambda: api.read("/v1/requests/r1")["state"] == "completed", timeout_s=180)
    assert serve.stop() == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [("--traffic 1", "Add --demo-traffic"), ("--traffic 11 --demo-traffic", "traffic is 11")],
)
def test_a_mistake_is_refused(capsys, options, words):
    assert run(["serve", "--map", "demo", *options.split()]) == 2
    assert words in capsys.readouterr().err
