"""Faults planted in two shifts: 0 to 1,000 s with a break of 100 s, and 2,000 to 3,000 s."""

import pytest

from tests.simulator.check.conftest import place

HEADER = (
    "vehicle_id,capacity,shift,shift_start,shift_end,start_lat,start_lon,return_lat,return_lon,"
    "break_earliest_start,break_latest_end,break_duration_s"
)
DAY = {
    "start": (0, "start", 0),
    "first": (0, "shift_start", 0),
    "pickup": (60, "pickup a", 1),
    "dropoff": (180, "dropoff a", 3),
    "break": (200, "break", 3),
    "end": (1000, "end", 3),
    "second": (2000, "shift_start", 0),
    "home": (3000, "end", 2),
}


def kinds(run, asked=0, **changes):
    stops = DAY | changes
    run.served("a", (1, 3), (stops["pickup"][0], stops["dropoff"][0]), asked=asked, booked=0)
    run.drive(*sorted(filter(None, stops.values()), key=lambda it: it[0]))
    rows = [
        ["v", 2, 1, *map(run.iso, (0, 1000)), *place(0), "", "", *map(run.iso, (150, 500)), 100],
        ["v", 2, 2, *map(run.iso, (2000, 3000)), *place(0), *place(2), "", "", ""],
    ]
    lines = [HEADER, *(",".join(map(str, row)) for row in rows)]
    (run.folder / "vehicles.csv").write_text("\n".join(lines))
    return set(run.kinds())


def ride_at(at_s):
    return {"asked": at_s, "pickup": (at_s, "pickup a", 1), "dropoff": (at_s + 120, "dropoff a", 3)}


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({}, set()),
        ({"break": (400, "break", 3)}, set()),
        ({"break": (401, "break", 3)}, {"broken_break"}),
        ({"break": None}, {"broken_break"}),
        ({**ride_at(600), "break": (149, "break", 0)}, {"broken_break"}),
        ({"break": (150, "break", 2), "dropoff": (310, "dropoff a", 3)}, {"broken_break"}),
        ({**ride_at(360), "break": (200, "break", 0)}, set()),
        ({**ride_at(359), "break": (200, "break", 0)}, {"impossible_leg"}),
        ({"again": (600, "break", 3)}, {"stray_stop"}),
        ({"end": (1001, "end", 3)}, {"off_shift"}),
        ({"end": None}, {"missing_stop"}),
        (ride_at(1300), {"off_shift"}),
        ({**ride_at(950), "end": (1010, "end", 2)}, {"off_shift"}),
        ({"second": (1999, "shift_start", 0)}, {"off_shift"}),
        ({"second": (2000, "shift_start", 1)}, {"wrong_place"}),
        ({"home": (3000, "end", 1)}, {"wrong_place"}),
        ({"third": (4000, "shift_start", 0)}, {"off_shift"}),
    ],
)
def test_shifts_and_breaks_are_checked(run, changes, found):
    assert kinds(run, **changes) == found


@pytest.mark.parametrize(("delay_s", "found"), [(50, set()), (49, {"broken_break"})])
def test_a_reported_delay_excuses_a_late_break(run, delay_s, found):
    run.delay(delay_s, at=190)
    assert kinds(run, **{"break": (450, "break", 3)}) == found
