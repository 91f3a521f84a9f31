"""Reads the TOML file that publishes an area as a GOFS feed. docs/gofs.md shows one."""

from pathlib import Path
from typing import Any

import msgspec

from tripfit.areas.coverage import Coverage
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.errors import InputError
from tripfit_cli.options.toml_file import read_toml, unknown_settings


def read_gofs_settings(path: Path, coverage: Coverage | None) -> GofsSettings:
    """Read a feed's settings. Its time zone is the service area's, if that has one."""
    table = read_toml(path)
    try:
        return _settings(table, coverage.timezone if coverage else None)
    except (InputError, msgspec.ValidationError) as error:
        msg = f"{path}: {error}"
        raise InputError(msg) from error


def _settings(table: dict[str, Any], timezone: str | None) -> GofsSettings:
    if problem := unknown_settings(table, GofsSettings.__struct_fields__):
        raise InputError(problem)
    if timezone and table.setdefault("timezone", timezone) != timezone:
        msg = f"timezone is {table['timezone']!r}, but the service area's is {timezone}. Omit it."
        raise InputError(msg)
    fields = msgspec.structs.fields(GofsSettings)
    if missing := [it.name for it in fields if it.required and it.name not in table]:
        verb = "are" if missing[1:] else "is"
        msg = f'{", ".join(missing)} {verb} missing. Add a line like {missing[0]} = "...".'
        raise InputError(msg)
    return msgspec.convert(table, GofsSettings)
