"""Finds the features that a table's ids name, and the field that holds those ids."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from tripfit.gis import Layer
from tripfit.spelling import name_key
from tripfit.tables.source import listed, shown

# For each of a table's ids that is found, its positions among the known ones.
Found: TypeAlias = dict[str, list[int]]

# A spreadsheet drops the zeros before a number, and pandas puts one after it.
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0)?")
_LEAST_HINT_CHARS = 5


def look_up(names: Sequence[str], known: Sequence[str]) -> Found:
    """Find each name as it is written, or else written otherwise, if that leaves no doubt."""
    exact: defaultdict[str, list[int]] = defaultdict(list)
    for position, name in enumerate(known):
        exact[name].append(position)
    exact.pop("", None)
    found = {name: exact[name] for name in names if name in exact}
    if len(found) < len(names):
        alike: defaultdict[str, list[str]] = defaultdict(list)
        for name in exact:
            alike[_loosely(name)].append(name)
        for name in names:
            if name not in found and len(spellings := alike[_loosely(name)]) == 1:
                found[name] = exact[spellings[0]]
    return found


def _loosely(name: str) -> str:
    number = _WHOLE_NUMBER.fullmatch(name)
    return number[1] if number else " ".join(name.casefold().split())


def named_field(zones: Layer, option: str, name: str) -> str:
    """Return the field that an option names."""
    if field := zones.field_named(name):
        return field
    problem = f"there is no field {shown(name)}"
    raise zones.error(problem, f"Give {option} one of {listed([*zones.fields]) or 'its fields'}")


def id_field(zones: Layer, names: Sequence[str], heading: str) -> str:
    """Return the one field that fits the `names` in a table's column `heading`."""
    found = {it: look_up(names, ids) for it, ids in zones.fields.items() if it != zones.counter}
    # Either file may cover more ground than the other. Any field of numbers may match a few.
    fitting = [it for it in found if 2 * len(found[it]) >= min(len(names), len(zones))]
    if not fitting:
        some, fields = listed([*names], 3), listed([*zones.fields])
        problem = f"no field has most of the ids in the column {shown(heading)}, such as {some}"
        remedy = f"Give the zones that they belong to, or --zone-id with one of {fields}"
        raise zones.error(problem, remedy if zones.fields else "Give each zone a field with its id")
    fitting.sort(key=lambda it: -len(found[it]))
    best = found[fitting[0]]
    rivals = [it for it in fitting if 2 * len(found[it]) >= len(best)]
    if all(found[it].items() <= best.items() for it in rivals):
        return rivals[0]
    # PULocationID goes with LocationID.
    hinted = [
        it for it in rivals if len(it) >= _LEAST_HINT_CHARS and name_key(it) in name_key(heading)
    ]
    if len(hinted) == 1:
        return hinted[0]
    problem = f"the fields {listed(rivals)} all fit the column {shown(heading)}, and disagree"
    raise zones.error(problem, "Name the right one with --zone-id")
