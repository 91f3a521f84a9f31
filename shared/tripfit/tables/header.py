"""Finding the wanted columns among a file's names, and the header among its first rows."""

from collections.abc import Sequence

from tripfit.errors import InputError
from tripfit.spelling import name_key
from tripfit.tables.options import Column
from tripfit.tables.source import UNDECODED, Source, listed, shown

HEADER_SEARCH_ROWS = 100


def wanted_keys(source: Source) -> set[str]:
    """Return the key of every name that a wanted column may have."""
    return {key for column in source.columns for key in _keys(source, column)}


def header_score(source: Source, row: Sequence[str]) -> tuple[int, int]:
    """Rank a row as the header: by the required columns it names, then by its filled cells.

    Rows that name them all tie, so that `max` picks the first.
    """
    keys = set(map(name_key, row))
    missing = sum(c.required and keys.isdisjoint(_keys(source, c)) for c in source.columns)
    return -missing, sum(bool(cell.strip()) for cell in row) if missing else 0


def is_header(source: Source, row: Sequence[str]) -> bool:
    """Tell whether a row names every required column."""
    return header_score(source, row)[0] == 0


def find_columns(source: Source, names: Sequence[str], line: int | None = None) -> dict[str, int]:
    """Return the position in `names` of each wanted column that is there."""
    keys = [name_key(name) for name in names]
    mapped = source.options.columns
    claimed = {name_key(name) for name in mapped.values()}
    positions = {}
    for column in source.columns:
        free = [k for k in _keys(source, column) if column.name in mapped or k not in claimed]
        if key := next((key for key in free if key in keys), None):
            found = [position for position, other in enumerate(keys) if other == key]
            positions[column.name] = _only(source, column, names, found, line)
        elif column.required or mapped.get(column.name):
            raise _missing(source, column, names, line)
    return positions


def _keys(source: Source, column: Column) -> list[str]:
    mapped = source.options.columns.get(column.name)
    names = (column.name, *column.aliases) if mapped is None else (mapped,)
    return [name_key(name) for name in names if name]


def _only(
    source: Source, column: Column, names: Sequence[str], found: list[int], line: int | None
) -> int:
    exact = [at for at in found if names[at].strip() == source.options.columns.get(column.name)]
    if len(exact or found) > 1:
        problem = f"{listed([names[at] for at in found])} could each be {column.name}"
        raise source.error(problem, "Rename or remove all but one of these columns", line=line)
    return (exact or found)[0]


class MissingColumnError(InputError):
    """A wanted column is not among the file's `names`."""

    names: Sequence[str] = ()


def _missing(source: Source, column: Column, names: Sequence[str], line: int | None) -> InputError:
    filled = [name.strip() for name in names if name.strip()]
    if not filled:
        return source.error("the file is empty", "Give a table with a header and rows")
    name = source.options.columns.get(column.name) or column.name
    problem = f"there is no column {shown(name)} among {listed(filled)}"
    option = f"--column {column.name}=NAME"
    if UNDECODED in "".join(names):
        problem += ", and the file is not in UTF-8"
        option += " and --encoding, such as cp1252"
    worded = source.error(problem, "Add or rename it", line=line, option=option)
    error = MissingColumnError(*worded.args)
    error.names = names
    return error
