"""What the TOML files of settings have in common."""

import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from tripfit.areas.settings_file import listed_with_guesses, read_small_text
from tripfit.errors import InputError
from tripfit.spelling import probably_meant

_MOST_MB = 1
_MOST_DOTS = 100
_MOST_GUESSES = 50


def read_toml(path: Path) -> dict[str, Any]:
    """Read a file, with or without a byte order mark."""
    try:
        text = read_small_text(path, most_mb=_MOST_MB, remedy="Give a TOML file of settings")
        _check_keys(text)
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        msg = f"{path}: {error.strerror}. Give the path of a TOML file."
        raise InputError(msg) from error
    except InputError as error:
        msg = f"{path}: {error}"
        raise InputError(msg) from error
    except (ValueError, RecursionError) as error:
        msg = f"{path} is not TOML in UTF-8: {error}."
        raise InputError(msg) from error


def _check_keys(text: str) -> None:
    """Refuse a key like a.a.a..., on which tomllib spends the square of its length."""
    for number, line in enumerate(text.split("\n"), start=1):
        if (dots := line.partition("#")[0].count(".")) > _MOST_DOTS:
            msg = f"Line {number} has {dots:,} dots, and the limit is {_MOST_DOTS}. Shorten it."
            raise InputError(msg)


def unknown_settings(keys: Iterable[str], known: Collection[str]) -> str:
    """Describe the misspelt settings, which would otherwise do nothing. "" means none."""
    if not (unknown := [key for key in keys if key not in known]):
        return ""
    is_clear = all(probably_meant(key, known) for key in unknown[:_MOST_GUESSES])
    choices = "" if is_clear else f" Choose from {', '.join(known)}."
    return f"{listed_with_guesses(unknown, known, each=' is no setting')}.{choices}"
