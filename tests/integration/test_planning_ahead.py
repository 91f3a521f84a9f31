"""Bookings for tomorrow, through Kafka and Postgres."""

from tests.support import tomorrow
from tests.support.live import NOON
from tests.support.runs import town, write_rows
from tripfit_simulator import Settings, UniformFleet, simulate


def test_one_at_a_time_the_plan_is_the_simulations(deploy, tmp_path):
    trips = write_rows(tmp_path / "asked.csv", list(tomorrow.bookings(NOON, 80)))
    system = deploy(**tomorrow.VARIABLES)
    system.replay(trips, "--in-flight", 1, "--out", tmp_path / "replayed")
    settings = Settings(plan_ahead=True, **tomorrow.SETTINGS)
    simulate(town(), trips, UniformFleet(vehicles=4, capacity=4), settings).write(tmp_path / "own")
    for name in ("trips.csv", "stops.csv"):
        replayed, simulated = ((tmp_path / it / name).read_text() for it in ("replayed", "own"))
        assert replayed.splitlines() == simulated.splitlines()
    planning = system.api.read("/v1/statistics")["areas"][0]["planning"]
    assert min(planning["driving_saved_s"], planning["room_made"]) > 0
