"""Requests that neither HTTP nor Kafka may let in, each with words that its refusal must have."""

import json

from tests.support.live import point, ride


def _with(**fields):
    return json.dumps(ride("bad") | fields).encode()


BAD_REQUESTS = {
    "broken JSON": (_with()[:-9], "not JSON"),
    "nothing": (b"", "not JSON"),
    "not UTF-8": (_with().replace(b"bad", b"\xff"), "not JSON"),
    "deep nesting": (b"[" * 30_000, "not JSON"),
    "a list": (b"[]", "Expected `object`"),
    "NaN": (_with(pickup={"lat": float("nan"), "lon": 10}), "finite numbers"),
    "infinity": (_with(pickup={"lat": 7.5, "lon": 10}).replace(b"7.5", b"1e999"), "finite numbers"),
    "NUL": (_with(request_id="a\0b"), 'request_id is "a\\u0000b". Control characters'),
    "half a character": (_with(request_id="\ud800"), "not JSON"),
    "latitude 95": (_with(pickup=point(1) | {"lat": 95}), "pickup.lat is 95."),
    "a quoted number": (_with(passengers="2"), 'passengers is "2"'),
    "nobody": (_with(passengers=0), "at least one place"),
    "no drop-off": (_with().replace(b"dropoff", b"to"), "`dropoff`"),
    "a time in words": (_with(pickup_time="soon"), 'pickup_time is "soon"'),
    "the end of time": (_with(pickup_time="9999-12-31T23:59:59Z"), "Give a year"),
    "a near miss": (_with(wheelchair=True), "Write wheelchairs instead"),
    "a near miss inside": (_with(pickup={"lat": 50, "lng": 10}), "Write pickup.lon instead"),
    "5 MB": (_with(note="x" * 5_000_000), "at most 65,536"),
    "a later schema": (_with(schema_version=2, pickup="here"), "schema_version is 2"),
}
