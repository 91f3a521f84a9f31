import pytest

from tests.support.runs import run_file

DEPOT = (40.7579634, -73.9855335)


# The figures come from a separate cheapest insertion over a full matrix of travel times.
@pytest.mark.parametrize(
    ("trips", "vehicles", "capacity", "booking", "served_pct"),
    [
        ("peak", 500, 4, "live", 84.4),
        ("peak", 500, 4, "prebooked", 92.4),
        ("every6th", 100, 3, "live", 67.8),
        ("every6th", 100, 3, "prebooked", 88.5),
    ],
)
def test_exact_serves_the_reference_share(data_dir, trips, vehicles, capacity, booking, served_pct):
    folder = data_dir / "manhattan"
    fleet = {"vehicles": vehicles, "capacity": capacity, "depot": DEPOT}
    requests = folder / "trips" / f"{trips}.csv.gz"
    run = run_file(folder / "network", requests, fleet, strategy="exact", booking=booking)
    assert run.summary["served_pct"] == pytest.approx(served_pct, abs=2)
