"""A map fetched by name."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Place:
    """A town or district, by a name that OpenStreetMap knows, such as "Delft, Netherlands"."""

    name: str
