"""What the tags of an OpenStreetMap object say that it is called."""

from collections.abc import Iterator
from typing import TypeAlias

from tripfit_routing.places.names import Landmark, Spot, tidy

Tags: TypeAlias = dict[str, str]

# The first of these that an object has says what it is. With none, such as a river, it is no place.
_CATEGORY_KEYS = (
    *("amenity", "healthcare", "shop", "tourism", "leisure", "office", "craft", "historic"),
    *("aeroway", "railway", "highway", "public_transport", "place", "club", "man_made"),
    *("building", "landuse", "natural"),
)
_SETTLEMENTS_M = {"city": 8000, "town": 4000, "village": 2000, "hamlet": 600}  # Their reach.
_QUARTERS_M = {"borough": 3000, "suburb": 1500, "quarter": 800, "neighbourhood": 500}
_SIGN_M, _ADDRESS_M = 1500, 500
# Of these keys, other values are lines and regions, whose middle is nowhere to go to.
_ONLY = {
    "railway": {"station", "halt", "tram_stop"},
    "highway": {"bus_stop", "platform", "services", "rest_area"},
    "place": {*_SETTLEMENTS_M, *_QUARTERS_M, "square", "farm", "isolated_dwelling", "locality"},
    "natural": {"beach", "cave_entrance", "spring"},
    "aeroway": {"aerodrome", "terminal"},
    "man_made": {"works", "tower", "pier", "lighthouse", "observatory"},
}
_NO_STREETS = {
    *_ONLY["highway"],
    *("proposed", "construction", "abandoned", "razed", "raceway", "corridor", "elevator"),
}
_ALIAS_KEYS = ("alt_name", "short_name", "official_name", "loc_name", "old_name", "name:en")
# A station is mapped by the name of its town alone, and nobody asks for it so.
_STATION_WORDS = "station bahnhof gare stazione estacion estacao stasjon dworzec nadrazi"

SIGN_KEYS = ("name", "addr:housenumber", "addr:housename", "ref")  # One is needed to have a name.
USED_KEYS = frozenset(
    {
        *(*SIGN_KEYS, *_CATEGORY_KEYS, *_ALIAS_KEYS, "addr:street", "addr:place", "addr:city"),
        *("traffic_sign", "motorroad", "tunnel", "type"),
    }
)


def street_name(tags: Tags) -> str:
    """Return a way's name, or else its road number, if it is a street."""
    if tags.get("highway", "proposed") in _NO_STREETS:
        return ""
    return tidy(tags.get("name") or tags.get("ref", "").replace(";", " / "))


def aliases(tags: Tags, *more_keys: str) -> str:
    """Return the other names, run together."""
    return " ".join(tags[key] for key in (*_ALIAS_KEYS, *more_keys) if key in tags)


def is_spot(tags: Tags) -> bool:
    """Tell whether an object is worth finding the place of."""
    return bool(_address(tags) or (_name(tags) and _category(tags)))


def spots(tags: Tags, lat: float, lon: float) -> Iterator[Spot]:
    """Yield the address and the named place that an object is, if it is."""
    address, locality = _address(tags), tidy(tags.get("addr:city", ""))
    if address:
        yield Spot("address", address, lat, lon, locality=locality)
    if (name := _name(tags)) and (category := _category(tags)):
        is_station = tags.get("railway") in {"station", "halt"}
        words = f"{aliases(tags)} {_STATION_WORDS}" if is_station else aliases(tags)
        yield Spot("place", name, lat, lon, category, address, locality, words)


def landmark(tags: Tags, lat: float, lon: float) -> Landmark | None:
    """Return what an object says of the town around it."""
    name, place = tidy(tags.get("name", "")), tags.get("place", "")
    if name and (reach_m := _SETTLEMENTS_M.get(place) or _QUARTERS_M.get(place)):
        return Landmark(
            name, lat, lon, reach_m, "quarter" if place in _QUARTERS_M else "settlement"
        )
    if name and tags.get("traffic_sign") == "city_limit":
        return Landmark(name, lat, lon, _SIGN_M, "mention")
    if city := tidy(tags.get("addr:city", "")):
        return Landmark(city, lat, lon, _ADDRESS_M, "mention")
    return None


def _name(tags: Tags) -> str:
    return tidy(tags.get("name") or tags.get("addr:housename", ""))


def _address(tags: Tags) -> str:
    street, number = tags.get("addr:street") or tags.get("addr:place"), tags.get("addr:housenumber")
    return tidy(f"{street} {number}") if street and number else ""


def _category(tags: Tags) -> str:
    for key in _CATEGORY_KEYS:
        if (value := tags.get(key)) and (key not in _ONLY or value in _ONLY[key]):
            return key if value == "yes" else tidy(value)
    return "building" if "addr:housenumber" in tags or "addr:housename" in tags else ""
