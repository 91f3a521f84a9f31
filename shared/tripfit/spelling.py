"""Compares what people type with the known names: of columns, fields, places and riders."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_ALIKE = 0.8
_WORD = re.compile(r"[^\W_]+")
# Letters that Unicode does not take apart, but that people type without their stroke.
_PLAIN = str.maketrans(
    {
        "ø": "o",
        "ł": "l",
        "đ": "d",
        "ð": "d",
        "ħ": "h",
        "\u0131": "i",
        "æ": "ae",
        "œ": "oe",
        "þ": "th",
    }
)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Reduce a name to its letters and digits, so that "Pick-up Time " equals "pickup_time"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold())) or name


def plain_words(text: str) -> list[str]:
    """Return the words that a search goes by, without case, accents or punctuation."""
    if text.isascii():
        return _WORD.findall(text.lower())
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    return _WORD.findall("".join(it for it in letters if unicodedata.category(it)[0] != "M"))


def probably_meant(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that `name` looks like a slip for, if there is one."""
    by_key = {name_key(it): it for it in known}
    closest = get_close_matches(name_key(name[:100]), by_key, n=1, cutoff=_ALIKE)
    return by_key[closest[0]] if closest else None
