"""Ranks entries for what somebody has typed."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.spelling import plain_words
from tripfit_routing.places.entries import Entry
from tripfit_routing.places.word_index import WordIndex

# What a matched word is worth. The surroundings, such as the town, only narrow a search down.
_FIRST_WORD, _NAME, _ALIAS, _SURROUNDINGS = 4.5, 4.0, 3.0, 1.0
_EACH_WORD = -0.4  # Of two names that match, the shorter leaves less unasked for.
_KINDS = {"stop": 1.5, "street": 1.0, "place": 0.5, "address": -1.0}
_SOUGHT_AFTER = dict.fromkeys(("city", "town", "village", "station", "halt", "hospital"), 1.0)
_NUMBER_UNKNOWN = -100.0  # After all that another area may have found for the whole query.
_MOST_WORDS = 12
_SHORT_WORD = 2  # Letters. Such a word is typed with the number after it, as in "B3".
_DIGITS = re.compile(r"\d+")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


class Search:
    """Every word of a query must begin a word of the entry, and at least one a word of its name."""

    def __init__(self, entries: list[Entry], quarters: list[str]) -> None:
        """`quarters` has, for each entry, the part of town by which it may be asked for too."""
        # Among equals, house 2 comes before house 10.
        pairs = sorted(
            zip(entries, quarters, strict=True), key=lambda it: (len(it[0].name), it[0].label)
        )
        self._entries = [entry for entry, _ in pairs]
        self._index = WordIndex(_worths(*it) for it in pairs)
        self._standing = np.array([*map(_standing, self._entries)]) - 1e-9 * np.arange(len(pairs))
        self._is_street = np.array([it.kind == "street" for it in self._entries], np.bool_)
        _words_of_part.cache_clear()

    def best(self, text: str, limit: int) -> list[tuple[float, Entry]]:
        """Return entries with their scores. For a house that the map lacks, offer its street."""
        words = [*dict.fromkeys(plain_words(text))][:_MOST_WORDS]
        found, scores = self._matches(words)
        if not len(found) and (rest := [it for it in words if not it[0].isdigit()]) != words:
            found, scores = self._matches(rest)
            is_street = self._is_street[found]
            found, scores = found[is_street], scores[is_street] + _NUMBER_UNKNOWN
        top = np.argpartition(-scores, limit)[:limit] if len(found) > limit else range(len(found))
        return [
            (scores.item(k), self._entries[found[k]]) for k in sorted(top, key=lambda k: -scores[k])
        ]

    def _matches(self, words: list[str]) -> tuple[Int64s, Floats]:
        """Return the entries that match, and their scores."""
        found = np.arange(len(self._entries))
        scores, is_named = self._standing, np.zeros(len(found), np.bool_)
        for word in sorted(words, key=len, reverse=True):  # The longest leaves the fewest.
            if len(found):
                worths = self._index.worths(word)[found]
                left = np.flatnonzero(worths)
                found, scores = found[left], scores[left] + worths[left]
                is_named = is_named[left] | (worths[left] >= _ALIAS)
        return found[is_named], scores[is_named]


def _standing(entry: Entry) -> float:
    length = _EACH_WORD * (1 + entry.name.count(" ") + entry.name.count("-"))
    return _KINDS[entry.kind] + _SOUGHT_AFTER.get(entry.category, 0) + length


def _worths(entry: Entry, quarter: str) -> dict[str, float]:
    own = _words(entry.name)
    surroundings = (*_words(entry.locality), *_words(quarter), *_words(entry.near))
    worths = dict.fromkeys(surroundings, _SURROUNDINGS)
    for text in (entry.aliases, entry.category, *_spellings(entry.name, own)):
        worths |= dict.fromkeys(_words(text), _ALIAS)
    return worths | dict.fromkeys(own, _NAME) | dict.fromkeys(own[:1], _FIRST_WORD)


def _spellings(name: str, words: list[str]) -> Iterator[str]:
    """Yield "muehlweg" for Mühlweg, "wienerstrasse" for Wiener Straße, and "12 a" for 12a."""
    if not name.isascii():
        yield name.lower().translate(_SPELT_OUT)
    if words[1:] and (len(words[0]) <= _SHORT_WORD or not words[1][0].isdigit()):
        yield words[0] + words[1]
    yield from (_DIGITS.sub(r" \g<0> ", it) for it in words if not (it.isalpha() or it.isdigit()))


def _words(text: str) -> list[str]:
    return [word for part in text.split() for word in _words_of_part(part)]


_words_of_part = lru_cache(maxsize=2**14)(plain_words)  # A street's name comes with each house.
