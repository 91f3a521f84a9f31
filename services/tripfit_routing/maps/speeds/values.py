"""Checks single values of a speeds file, and words what is wrong with them."""

import json
from collections.abc import Collection
from typing import Any

from tripfit.errors import InputError
from tripfit.spelling import probably_meant
from tripfit_routing.maps.speeds.model import LEAST_FACTOR, LEAST_KMH, MOST_FACTOR, MOST_KMH

_MOST_SHOWN = 60
_FACTOR_REMEDY = f"Give a factor from {LEAST_FACTOR:g} to {MOST_FACTOR:g}: 0.5 halves the speed"
_MOST_PERCENT = 200


def shown(value: object) -> str:
    """Write a value as the file has it, or the start of a long one."""
    text = json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()
    return text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}..."


def refusal(place: str, value: object, remedy: str) -> InputError:
    """Return the error for one value."""
    return InputError(f"{place} is {shown(value)}. {remedy}.")


def number(place: str, value: object, low: float, high: float, remedy: str) -> float:
    """Return a number within its range."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        quoted = isinstance(value, str)
        raise refusal(
            place, value, f"{remedy}. Write a number, with no quotes" if quoted else remedy
        )
    if not low <= value <= high:  # Refuses NaN too.
        raise refusal(place, value, remedy)
    return float(value)


def factor(place: str, value: object) -> float:
    """Return what multiplies a speed."""
    if isinstance(value, int | float) and MOST_FACTOR < value <= _MOST_PERCENT:
        raise refusal(
            place, value, f"Give a factor, not a percentage: {value / 100:g} for {value}%"
        )
    return number(place, value, LEAST_FACTOR, MOST_FACTOR, _FACTOR_REMEDY)


def kmh(place: str, value: object) -> float:
    """Return a speed."""
    return number(place, value, LEAST_KMH, MOST_KMH, f"Give {LEAST_KMH:g} to {MOST_KMH:g} km/h")


def degrees(place: str, value: object, most: float) -> float:
    """Return a latitude or a longitude."""
    return number(place, value, -most, most, f"Give degrees from -{most:g} to {most:g}")


def entries(
    place: str, value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Return an object that has the required keys, and no unknown one."""
    known = [*required, *optional]
    if not isinstance(value, dict):
        raise refusal(place, value, f"Give an object in braces, with the keys {', '.join(known)}")
    for key in value:
        if key not in known:
            meant = probably_meant(key, known)
            remedy = f'Did you mean "{meant}"?' if meant else f"Use only {', '.join(known)}."
            msg = f"{place} has the unknown key {shown(key)}. {remedy}"
            raise InputError(msg)
    for key in required:
        if key not in value:
            msg = f'{place} has no "{key}". Add it.'
            raise InputError(msg)
    return value
