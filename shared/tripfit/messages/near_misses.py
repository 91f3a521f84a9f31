"""Tells a slip for a known field from an extra that an app has added for itself."""

import re
from collections.abc import Collection
from functools import lru_cache

from tripfit.spelling import name_key, probably_meant

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_]+")
# They add nothing to what a name means: `passenger_count`, `window_seconds`, `needs_wheelchair`.
_FILLER = re.compile(
    r"count|n|num|number|of|m?s|secs?|seconds|mins?|minutes|utc|iso|is|has|needs?|needed|required"
)
_OTHER_NAMES = {
    "lat": ("latitude",),
    "lon": ("lng", "long", "longitude"),
    "passengers": ("pax", "seats"),
    "capacity": ("seats",),
    "wheelchairs": ("wheelchairplaces", "wheelchairaccessible"),
    "wheelchair_places": ("wheelchair", "wheelchairs", "wheelchairaccessible"),
    "pickup_time": ("pickupat", "pickupdatetime", "pickuptimestamp"),
    "window_s": ("pickupwindow",),
    "max_ride_s": ("maxridetime",),
}
# Apps' own `dropoff_time` and `pickup_date` look like these, whose loss changes no ride.
_NEVER_GUESSED = (
    "pickupname",
    "dropoffname",
    "rider",
    "riderref",
    "weeklytripid",
    "walk",
    "stopsonly",
)


@lru_cache(maxsize=4096)
def field_meant(name: str, known: Collection[str]) -> str | None:
    """Return the known name, of a tuple of them, that `name` is a near miss of."""
    words = _telling_words(name)
    key, fields = name_key("".join(words)), {"".join(_telling_words(it)): it for it in known}
    for field_key, field in fields.items():
        if key == field_key or name_key(name) == name_key(field):
            return field
        if key in _OTHER_NAMES.get(field, ()):
            return field
    if closest := probably_meant(key, fields.keys() - _NEVER_GUESSED):
        field = fields[closest]
        # A further word names another thing: `passenger_id`, `pickup_time_zone`.
        if len(key) <= len(closest) or len(words) <= len(_telling_words(field)):
            return field
    return None


def _telling_words(name: str) -> list[str]:
    return [word for word in map(str.lower, _WORD.findall(name)) if not _FILLER.fullmatch(word)]
