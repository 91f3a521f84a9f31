"""Gathers an area's names."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps import MapSource
from tripfit_routing.maps.derived import cached
from tripfit_routing.network import RoadNetwork
from tripfit_routing.places.names import IsServed, Spot
from tripfit_routing.places.sources import fingerprint, read_names
from tripfit_routing.places.sources.stops_file import read_stops

if TYPE_CHECKING:
    from tripfit_routing.places.gazetteer import Gazetteer


def load_places(
    source: MapSource,
    stops_file: Path | None,
    named_stops: list[Spot],
    network: RoadNetwork,
    is_served: IsServed,
    terms: object,
) -> "Gazetteer | None":
    """Return the names of a map and of its stops, or None if there are none.

    `terms` stands for the network and for all that `is_served` goes by.
    """
    listed = served_stops(stops_file, is_served) if stops_file else []
    stops = [*dict.fromkeys(listed + named_stops)]

    def make() -> "Gazetteer | None":
        names = read_names(source)
        names.spots.extend(stops)
        if not (names.spots or names.ways):
            return None
        from tripfit_routing.places.gazetteer import Gazetteer

        return Gazetteer(names, network, is_served)

    return cached("places", msgspec.msgpack.encode([fingerprint(source), stops, terms]), make)


def served_stops(path: Path, is_served: IsServed) -> list[Spot]:
    """Read a file of stops, and warn of those that no vehicle comes to."""
    served: list[Spot] = []
    others: list[Spot] = []
    for stop in read_stops(path):
        (served if is_served(stop.lat, stop.lon) else others).append(stop)
    if not others:
        return served
    fault = "outside the service area, or too far from any usable road"
    example = f"{others[0].name!r} at {others[0].lat},{others[0].lon}"
    if not served:
        remedy = "Give the stops of this map"
        if any(is_served(it.lon, it.lat) for it in others):
            remedy = "Its lat and lon are swapped: exchange their headings"
        msg = f"{path}: every stop is {fault}, such as {example}. {remedy}."
        raise InputError(msg)
    count = f"{len(others):,} of {len(served) + len(others):,} stops"
    text = f"{path}: left out {count} as {fault}, such as {example}."
    warnings.warn(text, InputWarning, stacklevel=2)
    return served
