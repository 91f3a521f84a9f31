"""Places with names, as routing finds them."""

from typing import Literal, TypeAlias

from msgspec import Struct

from tripfit.messages import Point

PlaceKind: TypeAlias = Literal["stop", "place", "address", "street"]


class NamedPlace(Struct, frozen=True, gc=False, omit_defaults=True):
    """Somewhere to be picked up or dropped off. Show `label`, and book with it as the name."""

    name: str
    kind: PlaceKind
    lat: float
    lon: float
    label: str  # The name, with `near` and `locality`.
    area: str
    locality: str | None = None  # Its town or village.
    near: str | None = None  # Its address; or a street nearby, if its town has two of the name.
    category: str | None = None  # As OpenStreetMap has it, such as "pharmacy".


class PlaceQuery(Struct, frozen=True):
    """What the API asks routing. It is not in the URL, which may be logged."""

    sought: str | Point
    limit: int


Scored: TypeAlias = tuple[float, NamedPlace]  # The higher, the better, in whichever area.
