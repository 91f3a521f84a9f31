"""Finds the fields of an outsider's message that its class lacks, and refuses near misses."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Any, NamedTuple, get_args

from msgspec import UNSET, Struct
from msgspec.structs import fields

from tripfit.errors import InputError
from tripfit.messages.near_misses import field_meant
from tripfit.spelling import name_key

_MOST_COMPARED = 200  # Comparing thousands of names would hold up other messages.
_NAME_CHARACTERS = 60
_NUMERIC = re.compile(r"\s*[-+]?\d")


class _Field(NamedTuple):
    kinds: set[object]
    default: object
    required: bool


class _Shape(NamedTuple):
    fields: dict[str, _Field]
    inner: dict[str, "_Shape"]  # Of the fields that are objects with fields of their own.


class _Unknown(NamedTuple):
    path: str
    name: str
    beside: dict[str, Any]
    shape: _Shape


def unknown_fields(content: object, kind: object) -> list[str]:
    """Name the fields that decoding passes over. Raise an InputError if that would misread it."""
    if not isinstance(content, dict):
        return []
    shapes, tag = _shapes(kind), content.get("type")
    shape = shapes.get(None) or (shapes.get(tag) if isinstance(tag, str) else None)
    names = []
    for it in islice(_unknown(content, shape, ""), _MOST_COMPARED) if shape else ():
        name = it.name[:_NAME_CHARACTERS]
        meant = field_meant(name, tuple(it.shape.fields))
        if meant and it.beside.get(meant) is None and _matters(it, meant):
            shown = repr(it.path + name)[1:-1]
            msg = f"The message has the unknown field `{shown}`. Write {it.path}{meant} instead."
            raise InputError(msg)
        names.append(it.path + name)
    return names


def _unknown(content: dict[str, Any], shape: _Shape, path: str) -> Iterator[_Unknown]:
    if not content.keys() <= shape.fields.keys():
        yield from (_Unknown(path, it, content, shape) for it in content if it not in shape.fields)
    for name, inner in shape.inner.items():
        if isinstance(value := content.get(name), dict) and value.keys() != inner.fields.keys():
            yield from _unknown(value, inner, f"{path}{name}.")


def _matters(unknown: _Unknown, meant: str) -> bool:
    """Tell whether the value is one for that field, and other than what is taken without it."""
    value, field = unknown.beside[unknown.name], unknown.shape.fields[meant]
    if field.required:
        return True
    if value == field.default or (value in (None, "") and field.default is not UNSET):
        return False
    # `passenger` may well hold a name, but whatever `wheelchair` holds is a need.
    if name_key(unknown.name[:_NAME_CHARACTERS]) in (name_key(meant), "wheelchair"):
        return True
    if field.kinds & {int, float, datetime}:
        return isinstance(value, int | float) or bool(_NUMERIC.match(str(value)))
    if meant in unknown.shape.inner:
        return isinstance(value, dict | list)
    return bool not in field.kinds or value in (0, 1, "true", "false")


@cache
def _shapes(kind: object) -> dict[object, _Shape]:
    """Return the shape of a class, or of each class of a union, by its tag."""
    return {it.__struct_config__.tag: _shape(it) for it in _structs(_kinds(kind))}


def _shape(kind: type[Struct]) -> _Shape:
    known = {it.name: _Field(_kinds(it.type), it.default, it.required) for it in fields(kind)}
    if tag_field := kind.__struct_config__.tag_field:
        known[tag_field] = _Field({str}, None, required=True)
    inner = {name: _shape(it) for name, field in known.items() for it in _structs(field.kinds)}
    return _Shape(known, inner)


def _kinds(annotation: object) -> set[object]:
    """Return the classes that an annotation mentions."""
    if parts := get_args(annotation):
        return {kind for part in parts for kind in _kinds(part)}
    return {annotation} if isinstance(annotation, type) else set()


def _structs(kinds: set[object]) -> list[type[Struct]]:
    return [it for it in kinds if isinstance(it, type) and issubclass(it, Struct)]
