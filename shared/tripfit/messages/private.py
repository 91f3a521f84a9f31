"""Keeps riders' details out of what is said about a message, since that is logged and stored."""

import re
from contextlib import suppress

import msgspec

HIDDEN = "(hidden)"

# Wider than `rider`, as a faulty message may have them under another name.
_FIELD = r"(?!rider_ref\b)(?:rider|phone|mobile|(?:first|last|passenger|customer)?_?name|notes)\w*"
_PERSONAL = re.compile(_FIELD, re.IGNORECASE)
_IN_TEXT = re.compile(rf"\b{_FIELD}(?=\W*[:=])".encode(), re.IGNORECASE)


def is_personal(field: str) -> bool:
    """Tell whether a field may hold a rider's details."""
    return bool(_PERSONAL.fullmatch(field))


def without_details(content: object) -> object:
    """Return decoded JSON with such fields' values hidden."""
    if isinstance(content, dict):
        return {k: HIDDEN if is_personal(k) else without_details(it) for k, it in content.items()}
    if isinstance(content, str) and _IN_TEXT.search(content.encode()):  # It was encoded twice.
        return HIDDEN
    return list(map(without_details, content)) if isinstance(content, list) else content


def fit_to_keep(data: bytes) -> bytes:
    """Do the same for a message as it came. If it is not JSON, it ends at the first such field."""
    if not (found := _IN_TEXT.search(data.replace(b"\0", b""))):  # UTF-16 is full of those.
        return data
    with suppress(msgspec.DecodeError, UnicodeError, RecursionError):
        return msgspec.json.encode(without_details(msgspec.json.decode(data)))
    return data[: found.start()] + HIDDEN.encode()
