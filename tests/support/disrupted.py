"""Turns a plain day into one with bookings ahead, riders who drop out, and breakdowns."""

import gzip
import random
from csv import DictReader
from datetime import datetime, timedelta

from tests.support.runs import read_rows, write_rows

STATES = ("served", "rejected", "cancelled", "no_show", "failed")


def disrupted_day(source, folder, vehicles, seed=1):
    """Write a day with 20% booked ahead, 10% cancelled, 3% no-shows and five breakdowns."""
    with (gzip.open if source.suffix == ".gz" else open)(source, "rt") as file:
        rows = list(DictReader(file))
    rng, times = random.Random(seed), [datetime.fromisoformat(it["pickup_time"]) for it in rows]
    for row, wished in zip(rows, times, strict=True):
        ahead, luck = rng.random() < 0.2, rng.random()
        booked = wished - timedelta(seconds=rng.randrange(600, 3600) * ahead)
        cancelled = booked + (wished - booked + timedelta(seconds=120)) * rng.random()
        row["booked_at"] = booked.isoformat() if ahead else ""
        row["cancelled_at"] = cancelled.isoformat() if luck < 0.1 else ""
        row["no_show"] = "true" if luck > 0.97 else ""
    first, span = min(times), max(times) - min(times)
    events = [
        {
            "time": (first + span * k / 6).isoformat(),
            "vehicle_id": f"v{number}",
            "kind": "breakdown",
        }
        for k, number in enumerate(rng.sample(range(vehicles), 5), 1)
    ]
    return write_rows(folder / "day.csv", rows), write_rows(folder / "events.csv", events)


def assert_all_accounted_for(summary, folder, requests):
    rows = read_rows(folder / "trips.csv")
    assert len({row["request_id"] for row in rows}) == len(rows) == requests
    counts = {state: sum(row["status"] == state for row in rows) for state in STATES}
    assert counts == {state: summary[state] for state in STATES}
    assert sum(counts.values()) == requests
    assert min(counts["cancelled"], counts["no_show"], summary["delays"]) > 0
    assert summary["breakdowns"] == 5
    assert 0 < summary["promises_kept"] < summary["promises"]
    report = (folder / "report.html").read_text()
    assert "Promises kept" in report
    assert f"{summary['promises_kept']:,} of {summary['promises']:,}" in report
