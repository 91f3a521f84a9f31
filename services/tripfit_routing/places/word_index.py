"""Finds the entries that have a word beginning with each word of a query."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Mapping

import numpy as np

from tripfit.arrays import Floats

_WHOLE_WORD = 1.5  # A word that is typed out counts for so much more than its beginning.
_LAST_LETTER = "\U0010ffff"


class WordIndex:
    """The words are in order, so all that begin alike have their entries side by side."""

    def __init__(self, entries: Iterable[Mapping[str, float]]) -> None:
        """Each entry gives its words, with what a match of each is worth."""
        numbers: dict[str, int] = {}
        words, worths, counts = array("i"), array("f"), []
        for worth_by_word in entries:
            words.extend([numbers.setdefault(it, len(numbers)) for it in worth_by_word])
            worths.extend(worth_by_word.values())
            counts.append(len(worth_by_word))
        self._words, self._count = sorted(numbers), len(counts)
        rank = np.argsort([numbers[it] for it in self._words])[np.array(words, np.int64)]
        order = np.argsort(rank, kind="stable")
        self._starts = np.searchsorted(rank[order], np.arange(len(numbers) + 1))
        self._entries = np.repeat(np.arange(len(counts), dtype=np.int32), counts)[order]
        self._worths = np.array(worths, np.float32)[order]

    def worths(self, word: str) -> Floats:
        """Return what each entry's best match for a word is worth, or 0 if it has none."""
        first, last = (bisect_left(self._words, it) for it in (word, word + _LAST_LETTER))
        start, end = self._starts[first], self._starts[last]
        worths = self._worths[start:end].astype(np.float64)
        if first < last and self._words[first] == word:
            worths[: self._starts[first + 1] - start] *= _WHOLE_WORD
        best = np.zeros(self._count)
        np.maximum.at(best, self._entries[start:end], worths)
        return best
