"""Finding the wanted columns among a file's names, and the header among its first rows."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from tripfit.errors import InputError
from tripfit.spelling import name_key
from tripfit.tables.options import Column
from tripfit.tables.source import UNDECODED, Source, listed, shown
from tripfit.tables.unread import guesses

HEADER_SEARCH_ROWS = 100


def wanted_keys(source: Source) -> set[str]:
    """Return the key of every name that a wanted column may have."""
    return {key for column in source.columns for key in _keys(source, column, unsure=True)}


def header_score(source: Source, row: Sequence[str]) -> tuple[int, int]:
    """Rank a row as the header: by the required columns it names, then by its filled cells.

    Rows that name them all tie, so that `max` picks the first.
    """
    keys = set(map(name_key, row))
    missing = sum(keys.isdisjoint(_keys(source, it, unsure=True)) for it in _needed(source, keys))
    return -missing, sum(bool(cell.strip()) for cell in row) if missing else 0


def is_header(source: Source, row: Sequence[str]) -> bool:
    """Tell whether a row names every required column."""
    return header_score(source, row)[0] == 0


def find_columns(source: Source, names: Sequence[str], line: int | None = None) -> dict[str, int]:
    """Return the position in `names` of each wanted column that is there."""
    keys = [name_key(name) for name in names]
    mapped, needed = source.options.columns, _needed(source, keys)
    claimed = {name_key(name) for name in mapped.values()}
    positions, missing = {}, []
    for column in source.columns:
        own = _keys(source, column, unsure=column in needed or column.sign is not None)
        free = [key for key in own if column.name in mapped or key not in claimed]
        if key := next((key for key in free if key in keys), None):
            found = [position for position, other in enumerate(keys) if other == key]
            positions[column.name] = _only(source, column, names, found, line)
        elif column in needed or mapped.get(column.name):
            missing.append(column)
    if missing:
        raise _missing(source, missing, names, others(names, positions.values()), line)
    return positions


def others(names: Sequence[str], taken: Iterable[int]) -> list[str]:
    """Return the names that are not at these positions, and not blank."""
    positions = set(taken)
    return [name.strip() for at, name in enumerate(names) if at not in positions and name.strip()]


def is_sure(source: Source, column: Column, heading: str) -> bool:
    """Tell whether a heading that was found for a column can mean nothing else."""
    return name_key(heading) in _keys(source, column, unsure=False)


def _needed(source: Source, keys: Collection[str]) -> list[Column]:
    stand_ins = {it.unless for it in source.columns}
    there = {
        it.name
        for it in source.columns
        if it.name in stand_ins and any(key in keys for key in _keys(source, it, unsure=False))
    }
    return [it for it in source.columns if it.required and it.unless not in there]


def _keys(source: Source, column: Column, *, unsure: bool) -> tuple[str, ...]:
    mapped = source.options.columns.get(column.name)
    own = (column.name, *column.aliases, *(column.maybe if unsure else ()))
    return _keys_of(own if mapped is None else (mapped,))


@lru_cache(maxsize=256)  # Hundreds of rows are tried as the header.
def _keys_of(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name_key(name) for name in names if name)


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


def _missing(
    source: Source, columns: list[Column], names: Sequence[str], spare: list[str], line: int | None
) -> InputError:
    filled = [name.strip() for name in names if name.strip()]
    if not filled:
        return source.error("the file is empty", "Give a table with a header and rows")
    *first, last = (shown(source.options.columns.get(it.name) or it.name) for it in columns)
    wanted = f"{', '.join(first)} or {last}" if first else last
    problem = f"there is no column {wanted} among {listed(filled)}"
    likely = {ours: own for own, ours in guesses(spare, columns).items() if ours}
    if likely:
        problem += f" ({', '.join(f'{shown(own)} may be {ours}' for ours, own in likely.items())})"
    option = " ".join(f"--column {it.name}=NAME" for it in columns)
    if UNDECODED in "".join(names):
        problem += ", and the file is not in UTF-8"
        option += " and --encoding, such as cp1252"
    worded = source.error(
        problem, f"Add or rename {'them' if first else 'it'}", line=line, option=option
    )
    error = MissingColumnError(*worded.args)
    error.names = names
    return error
