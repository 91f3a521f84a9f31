"""The file being read, and how a message about it is worded."""

import math
from dataclasses import dataclass
from pathlib import Path

from tripfit.errors import InputError
from tripfit.tables.options import Column, ReadOptions

SHOWN_CHARS = 40
# Stands for bytes that did not decode. Unlike U+FFFD, it is reserved for a program's own use.
UNDECODED = "\ufdd0"
_NEVER_BORROWED = ("--column", "--sheet", "--skip-bad-rows", "--date ")


@dataclass(frozen=True, slots=True, kw_only=True)
class Source:
    """A file, the columns wanted from it, and the user's options if the command takes any."""

    path: Path
    columns: tuple[Column, ...]
    options: ReadOptions
    takes_options: bool
    borrowed: bool = False  # The options are another file's, and settle only what is left open.
    member: str | None = None  # The file to read from an archive of several.
    line_word: str = "line"
    room_bytes: float = math.inf  # The memory that was to be had before reading.
    row_bytes: int = 0  # The least that a row will take of it.

    def error(
        self, problem: str, remedy: str, *, line: int | None = None, option: str | None = None
    ) -> InputError:
        """Word a refusal. `option` is a second remedy, offered only to those who can pass it."""
        place = self.path if line is None else f"{self.path}, {self.line_word} {line}"
        if (
            option
            and self.takes_options
            and not (self.borrowed and option.startswith(_NEVER_BORROWED))
        ):
            remedy = f"{remedy}, or pass {option}"
        return InputError(f"{place}: {problem}. {remedy}.")

    def cut_off(self, sign: str, *, line: int | None = None) -> InputError:
        """Word the refusal of a file that did not arrive whole."""
        problem = f"the file is truncated or damaged ({sign})"
        return self.error(problem, "Copy or export it again", line=line)


def shown(value: str) -> str:
    """Quote a user's text so that it fits in one short line."""
    value = value.replace(UNDECODED, "\N{REPLACEMENT CHARACTER}")
    return repr(value if len(value) <= SHOWN_CHARS else f"{value[:SHOWN_CHARS]}...")


def listed(values: list[str], most: int = 25) -> str:
    """Quote the first few of a user's texts."""
    return ", ".join(map(shown, values[:most])) + (", ..." if len(values) > most else "")
