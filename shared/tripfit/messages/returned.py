"""Marks what a scheduler sends back, so that routing knows when it would only repeat itself."""

from tripfit.messages.wire import encode

MARK = "misrouted_to"  # A first field, which a routing that does not know it passes over.


def as_returned(value: bytes, area: str, snapshot: str) -> bytes:
    """Mark an encoded message as wrongly routed to an area, on a map."""
    return _opening(area, snapshot) + value[1:]


def was_returned(value: bytes, area: str, snapshot: str) -> bool:
    """Tell whether a message has come back from being routed just so."""
    return value.startswith(_opening(area, snapshot))


def _opening(area: str, snapshot: str) -> bytes:
    return encode({MARK: f"{area}/{snapshot}"})[:-1] + b","
