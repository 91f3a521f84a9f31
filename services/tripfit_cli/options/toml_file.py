"""What the TOML files of settings have in common."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from tripfit.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    """Read a file, with or without a byte order mark."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        msg = f"{path}: {error.strerror}. Give the path of a TOML file."
        raise InputError(msg) from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        msg = f"{path} is not TOML in UTF-8: {error}."
        raise InputError(msg) from error


def refuse_unknown(table: dict[str, Any], known: Collection[str]) -> None:
    """Refuse a misspelt setting, which would otherwise do nothing."""
    if unknown := table.keys() - known:
        msg = f"{min(unknown)} is no setting. Choose from {', '.join(known)}."
        raise InputError(msg)
