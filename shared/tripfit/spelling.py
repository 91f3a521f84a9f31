"""Compares the names that people give to columns, keys and fields with the known ones."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_ALIKE = 0.8


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Reduce a name to its letters and digits, so that "Pick-up Time " equals "pickup_time"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold())) or name


def probably_meant(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that `name` looks like a slip for, if there is one."""
    by_key = {name_key(it): it for it in known}
    closest = get_close_matches(name_key(name[:100]), by_key, n=1, cutoff=_ALIKE)
    return by_key[closest[0]] if closest else None
