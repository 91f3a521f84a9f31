"""What every format is read into."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from tripfit.arrays import Int64s
from tripfit.errors import InputError
from tripfit.spelling import name_key

Shapes: TypeAlias = NDArray[Any]  # Of shapely's geometries.
Kind: TypeAlias = Literal["Point", "LineString", "Polygon"]

MOST_FEATURES = 1_000_000
_TYPE_IDS = {"Point": 0, "LineString": 1, "Polygon": 3}
_FIRST_COLLECTION_ID = 4


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Layer:
    """Features: a shape or None for each, and their fields as text, with "" for a blank."""

    source: str
    shapes: Shapes
    fields: dict[str, list[str]]
    counter: str | None = None  # A field that the format made by numbering the features.

    def __len__(self) -> int:
        return len(self.shapes)

    def field_named(self, *names: str) -> str | None:
        """Return the field with the first of these names. Case and punctuation do not count."""
        own = {name_key(it): it for it in self.fields} | {it: it for it in self.fields}
        return next(filter(None, (own.get(it) or own.get(name_key(it)) for it in names)), None)

    def parts(self, kind: Kind) -> tuple[Shapes, Int64s]:
        """Return the single shapes of one kind, and the feature that each belongs to."""
        shapes, features = self.shapes, np.arange(len(self))
        while (shapely.get_type_id(shapes) >= _FIRST_COLLECTION_ID).any():
            shapes, owners = shapely.get_parts(shapes, return_index=True)
            features = features[owners]
        fits = (shapely.get_type_id(shapes) == _TYPE_IDS[kind]) & ~shapely.is_empty(shapes)
        return shapes[fits], features[fits]

    def error(self, problem: str, remedy: str, feature: int | None = None) -> InputError:
        """Word a refusal. `feature` counts from 0, and the message from 1."""
        place = self.source if feature is None else f"{self.source}, feature {feature + 1}"
        return refusal(place, problem, remedy)


def refusal(source: object, problem: str, remedy: str) -> InputError:
    """Word the refusal of a file."""
    return InputError(f"{source}: {problem}. {remedy}.")


def too_large(source: object, limit: str) -> InputError:
    """Word the refusal of a file that is past a limit."""
    return refusal(source, f"it is over the limit of {limit}", "Cut it down to your area")


def as_text(value: object) -> str:
    """Write a field's value as a table would, so that the id 12 is not 12.0."""
    if isinstance(value, float) and (value.is_integer() or math.isnan(value)):
        return "" if math.isnan(value) else str(int(value))
    return "" if value is None else str(value).strip()


def only_counts(ids: list[str]) -> bool:
    """Tell whether ids just number the features, from 0 or from 1."""
    return any(ids == list(map(str, range(first, first + len(ids)))) for first in (0, 1))
