"""What the files that describe an area have in common."""

from collections.abc import Collection, Sequence
from pathlib import Path

from tripfit.errors import InputError
from tripfit.spelling import probably_meant

_MOST_NAMED = 50
_LONGEST_NAME = 60


def read_small_text(path: Path, *, most_mb: int, remedy: str, errors: str = "strict") -> str:
    """Read UTF-8, or UTF-16 with a byte order mark. `remedy` is for a file that is too large."""
    with path.open("rb") as file:
        data = file.read(most_mb * 1_000_000 + 1)  # A pipe or a device does not tell its size.
    if len(data) > most_mb * 1_000_000:
        msg = f"It is larger than the limit of {most_mb} MB. {remedy}."
        raise InputError(msg)
    return data.decode("utf-16" if data[:2] in {b"\xff\xfe", b"\xfe\xff"} else "utf-8-sig", errors)


def listed_with_guesses(names: Sequence[str], known: Collection[str], *, each: str = "") -> str:
    """List keys on one line, each followed by `each` and the one that was probably meant."""

    def entry(name: str) -> str:
        meant, short = probably_meant(name, known), name[:_LONGEST_NAME]
        shown = short if short.isprintable() and short.split() == [short] else repr(short)
        return shown + each + (f" (did you mean {meant}?)" if meant and meant != name else "")

    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(entry, names[:_MOST_NAMED])) + more
