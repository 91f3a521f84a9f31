"""Tells which columns of a file were not used, and what each was probably meant to be."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from tripfit.errors import InputWarning
from tripfit.spelling import name_key, probably_meant
from tripfit.tables.options import Column
from tripfit.tables.source import UNDECODED, Source, shown

# By a file's name, its unused columns, each with the one that was probably meant.
Unread: TypeAlias = Mapping[str, Mapping[str, str | None]]

_MOST_SHOWN, _MOST_KEPT = 25, 200
_noted: ContextVar[list[Unread] | None] = ContextVar("noted", default=None)


def guesses(names: Sequence[str], absent: Iterable[Column]) -> dict[str, str | None]:
    """Pair each of a file's names with the absent column that it resembles, if any."""
    owners = {name: it.name for it in absent for name in (it.name, *it.aliases, *it.maybe)}
    return {name: owners.get(probably_meant(name, owners) or "") for name in names[:_MOST_KEPT]}


def report(source: Source, names: Sequence[str], found: Collection[str]) -> Unread:
    """Warn of the columns `names` in one line, except those that the user said to ignore."""
    ignored = [it for it in source.columns if source.options.columns.get(it.name) == ""]
    keys = {name_key(name) for it in ignored for name in (it.name, *it.aliases)}
    names = [it.replace(UNDECODED, "\ufffd") for it in names if name_key(it) not in keys]
    if not names:
        return {}
    meant = guesses(names, (it for it in source.columns if it.name not in found))
    parts = [
        shown(name) + (f" (did you mean {meant[name]}?)" if meant[name] else "")
        for name in sorted(meant, key=lambda name: meant[name] is None)[:_MOST_SHOWN]
    ]
    more = f" and {len(names) - _MOST_SHOWN:,} more" if len(names) > _MOST_SHOWN else ""
    subject = "this column is" if len(names) == 1 else "these columns are"
    text = f"{source.path}: {subject} not used: {', '.join(parts)}{more}."
    warnings.warn(text, InputWarning, stacklevel=2)
    unread = {source.path.name: meant}
    if (noted := _noted.get()) is not None:
        noted.append(unread)
    return unread


@contextmanager
def noting_unread(before: list[Unread] | None = None) -> Iterator[list[Unread]]:
    """Collect what is reported meanwhile, perhaps deep in a map's loading, after that `before`."""
    noted = [] if before is None else before
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def merged(*reports: Unread) -> dict[str, dict[str, str | None]]:
    """Join the reports of several files, which may have the same name."""
    whole: dict[str, dict[str, str | None]] = {}
    for each in reports:
        for file, columns in each.items():
            whole.setdefault(file, {}).update(columns)
    return whole
