import pytest

from tests.support.deployed import demo_morning
from tests.support.live import KEY, Api
from tests.support.runs import command, read_rows

FLEET = """vehicle_id,capacity,weekdays,shift_start,shift_end,break_from,break_until,break_minutes
a,6,mon-fri,06:00,07:03,,,
a,6,mon-fri,07:05,09:00,07:10,08:00,10
b,6,daily,22:00,08:00,07:02,07:30,5
"""


@pytest.mark.slow
def test_a_replay_into_a_fleet_with_rosters_passes_the_check(service, tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)
    settings = {"TRIPFIT_DATA_DIR": str(tmp_path / "data"), "TRIPFIT_OPERATOR_KEY": KEY}
    given = "--map", "demo", "--fleet", str(tmp_path / "fleet.csv"), "--timezone", "UTC"
    serve = service("serve", "--clock", "replay", *given, **settings)
    serve.start().wait_ready(900)
    trips, out = demo_morning(tmp_path / "trips.csv", 200), tmp_path / "out"
    service("replay", str(trips), "--url", serve.url, "--out", str(out), **settings).run()
    assert len(Api(serve.url).read("/v1/shifts", date="2026-06-01")["items"]) == 4
    assert serve.stop() == 0
    kinds = [it["kind"] for it in read_rows(out / "stops.csv")]
    assert (kinds.count("break"), kinds.count("end"), "pickup" in kinds) == (2, 3, True)
    assert command("check", "--map", "demo", out) == 0
