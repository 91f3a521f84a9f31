"""A stop as a struct, as a row, in a message and in the store."""

import json

import pytest

from tripfit.messages import ScheduleChanged
from tripfit.messages.wire import decode, encode
from tripfit.schedules.stops import Stop, StopKind, as_rows, as_stops
from tripfit.store.vehicles import StoredStop
from tripfit.times import LONG_AGO_MS, NEVER_MS

PICKUP = Stop(9, LONG_AGO_MS, NEVER_MS, 8, 2**40, 7, 6, 5, StopKind.PICKUP, 1, 4, 3, 2, -1)


def test_a_stop_is_the_same_after_being_a_row():
    (stop,) = as_stops(as_rows([PICKUP]))
    assert stop == PICKUP
    assert stop.kind is StopKind.PICKUP


def test_the_stored_numbers_of_the_kinds_stay():
    released = ["START", "PICKUP", "DROPOFF", "TURN", "UNDER_WAY", "MOVE", "END"]
    assert [StopKind(number).name for number in range(7)] == released


@pytest.mark.parametrize("kind", StopKind)
def test_only_pickups_and_dropoffs_are_for_riders(kind):
    # Row 0 keeps the booking of the stop that was served last, whatever it has become.
    assert Stop(kind=kind, booking=3).is_for_rider == (kind.name in ("PICKUP", "DROPOFF"))


@pytest.mark.parametrize(("time_ms", "late_ms"), [(99, 0), (100, 0), (101, 1)])
def test_a_stop_is_late_only_after_its_promise(time_ms, late_ms):
    assert Stop(time_ms=time_ms, latest_ms=100).late_ms == late_ms


def test_a_message_whose_rows_have_fewer_fields_is_read_with_the_defaults():
    message = json.loads(encode(ScheduleChanged(1, 0, as_rows([PICKUP]))))
    message["rows"] = [[9, 1]]
    rows = decode(json.dumps(message), ScheduleChanged).rows
    assert as_stops(rows) == [Stop(time_ms=9, earliest_ms=1)]


def test_a_stored_stop_with_fewer_or_more_fields_is_read():
    stored = decode('{"time_ms": 9, "kind": 5, "lat": 1, "lon": 2, "newer": 3}', StoredStop)
    assert as_stops(as_rows([stored])) == [Stop(time_ms=9, kind=StopKind.MOVE)]
