"""Downloads a map by name, through osmnx."""

from __future__ import annotations

import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tripfit.errors import InputError
from tripfit_routing.maps.graph_values import NODE_KEYS, WAY_KEYS
from tripfit_routing.maps.imported import Reading

if TYPE_CHECKING:
    from requests import Response

_SERVER_VARIABLES = {
    "nominatim_url": "TRIPFIT_NOMINATIM_URL",
    "overpass_url": "TRIPFIT_OVERPASS_URL",
}
_REMEDY = "Try again later, or download an extract and give it as --map."


@dataclass(frozen=True, slots=True)
class Place:
    """A town or district, by a name that OpenStreetMap knows, such as "Delft, Netherlands"."""

    name: str

    def __str__(self) -> str:
        return f"The place {self.name!r}"


def chosen_servers() -> dict[str, str]:
    """Return the servers that the environment puts in place of osmnx's own."""
    return {key: url for key, name in _SERVER_VARIABLES.items() if (url := os.environ.get(name))}


def read_place(place: Place) -> Reading:
    """Download every road within a place's boundary, with the tags that the car rules need."""
    import osmnx

    from tripfit_routing.maps.graph import read_graph

    with _osmnx_settings(), _explained(place):
        try:
            boundary = osmnx.geocode_to_gdf(place.name).union_all()
        except (ValueError, TypeError) as error:
            msg = f"{place} matches no area. Add its region or country, as in 'Delft, Netherlands'."
            raise InputError(msg) from error
        graph = osmnx.graph_from_polygon(
            boundary,
            custom_filter='["highway"]',
            simplify=False,
            retain_all=True,
            truncate_by_edge=True,
        )
    for *_, data in graph.edges(data=True):
        data.pop("length", None)  # The edges are straight, and osmnx's figure varies by machine.
    return read_graph(graph, str(place))


@contextmanager
def _explained(place: Place) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError) as error:
        cause = " ".join(str(error).split())[:120]
        msg = f"{place} could not be downloaded ({cause}). {_REMEDY}"
        raise InputError(msg) from error


@contextmanager
def _osmnx_settings() -> Iterator[None]:
    """Change osmnx's global settings for one download, and leave no trace of it."""
    from osmnx import settings

    ours = {
        "all_oneway": True,  # Leaves the one-way tags for our own rules to read.
        "useful_tags_way": list(WAY_KEYS),
        "useful_tags_node": list(NODE_KEYS),
        "use_cache": False,
        "doh_url_template": None,
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": _refuse_failure}},
        **chosen_servers(),
    }
    theirs = {key: getattr(settings, key) for key in ours}
    resolver = socket.getaddrinfo  # osmnx replaces it for the whole process.
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(theirs)
        socket.getaddrinfo = resolver


def _refuse_failure(response: Response, **_: object) -> None:
    """Stop where osmnx would retry for ever, or take half a map for the whole."""
    if not response.ok:
        msg = f"the server answered {response.status_code} {response.reason}"
        raise OSError(msg)
    if re.search(rb'"remark":\s*"runtime error', response.content[-1000:]):
        msg = "the server ran out of time or memory"
        raise OSError(msg)
