"""A link's token names one ride, and is signed with the deployment's secret. Nothing is stored."""

import hmac
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import NamedTuple

_PURPOSE = b"tripfit ride link\0"
_SIGNATURE_BYTES, _TIME_BYTES = 16, 6


class Linked(NamedTuple):
    """A ride. The time tells it from a later one that has taken the id of a forgotten one."""

    request_id: str
    received_ms: int


def token_for(ride: Linked, secret: str) -> str:
    """Return a ride's token, which is always the same."""
    named = ride.received_ms.to_bytes(_TIME_BYTES) + ride.request_id.encode()
    signature = hmac.digest(secret.encode(), _PURPOSE + named, "sha256")[:_SIGNATURE_BYTES]
    return urlsafe_b64encode(named + signature).decode().rstrip("=")


def ride_of(token: str, secret: str) -> Linked | None:
    """Return the ride that a token names, if it is one of ours."""
    try:
        named = urlsafe_b64decode(token + "==")[:-_SIGNATURE_BYTES]
        ride = Linked(named[_TIME_BYTES:].decode(), int.from_bytes(named[:_TIME_BYTES]))
    except ValueError:
        return None
    return ride if hmac.compare_digest(token_for(ride, secret), token) else None
