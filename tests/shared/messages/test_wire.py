"""What the decoders make of outsiders' messages."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.live import at, point, ride
from tripfit.errors import InputError
from tripfit.messages import TripRequest
from tripfit.messages.commands import Command
from tripfit.messages.wire import checked_command, decode, decode_input, decode_request, encode

NOW = ride("r1", at_s=None)
ADD = {"type": "add_vehicle", "vehicle_id": "bus", "capacity": 8}
CHANGE = {"type": "change_vehicle", "vehicle_id": "bus"}
REPORT = {"type": "report", "vehicle_id": "bus", "kind": "delay", "delay_s": 5}
TUNE = {"type": "tune_sorter", "weights": {"distance": 1}}
CANCEL = {"type": "cancel_request", "request_id": "r1"}


def read(message, *unread):
    return decode_input(
        json.dumps(message).encode(), Command if "type" in message else TripRequest, *unread
    )


@pytest.mark.parametrize(
    ("message", "name", "value", "meant"),
    [
        *((NOW, it, at(60), "pickup_time") for it in ("pickupTime", "Pick-up time", "pickup_tiem")),
        *((NOW, it, 3, "passengers") for it in ("passenger", "numPassengers", "pasengers", "pax")),
        *((NOW, "wheelchair", it, "wheelchairs") for it in (True, 1, "manual")),
        (NOW | {"pickup_time": None}, "pickup_at", at(60), "pickup_time"),
        (NOW, "needsWheelchair", True, "wheelchairs"),
        (NOW, "arriveBy", at(60), "arrive_by"),
        (NOW, "window", 60, "window_s"),
        (NOW, "max_ride_minutes", 20, "max_ride_s"),
        (NOW, "isQuote", True, "quote"),
        ({}, "requestId", "r1", "request_id"),
        (NOW, "pickup", {"latitude": 50, "lon": 10}, "pickup.lat"),
        (NOW, "dropoff", {"lat": 50, "lng": 10}, "dropoff.lon"),
        (ADD, "wheelchairs", 1, "wheelchair_places"),
        (ADD, "returnTo", point(1), "return_to"),
        (ADD, "start", {"lat": 50, "long": 10}, "start.lon"),
        (CHANGE, "shiftEnd", None, "shift_end"),
        (CHANGE, "retire", True, "retired"),
        (REPORT, "commandId", "c1", "command_id"),
        (TUNE, "cut_off", 3, "cutoff"),
    ],
)
def test_a_near_miss_is_refused_with_the_right_name(message, name, value, meant):
    with pytest.raises(InputError, match=f"Write {meant} instead"):
        read(message | {name: value})


@pytest.mark.parametrize(
    ("message", "extras"),
    [
        (NOW, {"pickup_address": "1 High St", "passenger_name": "Ann", "notes": "", "id": 7}),
        (NOW, {"dropoff_time": at(9), "created_at": at(0), "pickup_timezone": "Europe/Vienna"}),
        (NOW, {"passenger": {"name": "Ann"}, "passenger_id": 7, "passenger_age": 80}),
        (NOW, {"pickup_door": "Back", "pickup_type": "door", "pickup_note": "Ring twice"}),
        (NOW, {"app_id": "x", "app_version": "2", "quote_id": "q1", "quota": 5, "booked_by": "Al"}),
        (NOW, {"wheelchair": False, "pickupTime": None, "schemaVersion": 1}),  # Nothing is lost.
        (ride("r1", wheelchairs=1), {"pickupTime": at(5), "wheelchair": True, "requestId": "x"}),
        (ADD, {"seats": 8, "state": "new", "plate": "W 123", "vehicle_type": "van"}),
        (REPORT, {"timestamp": at(0), "speed": 9, "delay_reason": "snow"}),
    ],
)
def test_other_fields_are_passed_over_and_named(message, extras):
    unread = []
    assert read(message | extras, unread) == read(message)
    assert unread == list(extras)


def test_a_field_inside_a_place_is_named_with_its_path():
    read(NOW | {"pickup": point(1) | {"alt": 200}}, unread := [])
    assert unread == ["pickup.alt"]


def test_no_depth_of_nesting_crashes_the_decoder():
    for depth in range(500, 1600):
        with pytest.raises(InputError):
            decode_request(
                b'{"x":%s,"pickup":%s}' % ((b"[" * depth + b"]" * depth,) * 2), replay=True
            )


def test_a_refusal_is_one_short_line_whatever_it_quotes():
    with pytest.raises(InputError) as refusal:
        decode_input(json.dumps({"type": "a\n" * 5000}).encode(), Command)
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 400


KNOWN = (*TripRequest.__struct_fields__, *ADD, *REPORT, *TUNE, "time", "start", "shift_end", "lat")
NAMES = st.sampled_from([*KNOWN, "wheelchair", "lng", "pickupTime"]) | st.text(max_size=8)
TIMES = st.sampled_from([at(0), "0001-01-01T00:00:00+23:59", "2199-12-31T23:59:60-23:59"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | TIMES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=4,
)


@st.composite
def damaged(draw):
    message = draw(st.sampled_from([NOW, ADD, CHANGE, REPORT, TUNE, CANCEL]))
    data = json.dumps(message | draw(st.dictionaries(NAMES, VALUES, max_size=2))).encode()
    cut = draw(st.integers(0, 3 * len(data)))
    return data if cut > len(data) else data[:cut] + draw(st.binary(max_size=3)) + data[cut + 1 :]


@settings(max_examples=300)
@given(damaged() | st.binary())
def test_any_bytes_give_a_message_that_can_be_passed_on_or_an_input_error(data):
    with suppress(InputError):
        request = decode_request(data, replay=False)
        assert decode(encode(request), TripRequest) == request
    with suppress(InputError):
        command = checked_command(decode_input(data, Command), replay=False)
        assert decode(encode(command), Command) == command
