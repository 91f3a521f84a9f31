"""Reads the TOML file that publishes an area as a GOFS feed. docs/gofs.md shows one."""

from pathlib import Path
from typing import Any

import msgspec

from tripfit.areas.coverage import Coverage
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.errors import InputError
from tripfit_cli.options.toml_file import read_toml, refuse_unknown


def read_gofs_settings(path: Path, coverage: Coverage | None) -> GofsSettings:
    """Read a feed's settings. Its time zone is the service area's, if that has one."""
    table = read_toml(path)
    try:
        return _settings(table, coverage.timezone if coverage else None)
    except (InputError, msgspec.ValidationError) as error:
        msg = f"{path}: {error}"
        raise InputError(msg) from error


def _settings(table: dict[str, Any], timezone: str | None) -> GofsSettings:
    refuse_unknown(table, GofsSettings.__struct_fields__)
    if timezone and table.setdefault("timezone", timezone) != timezone:
        msg = f"timezone is {table['timezone']!r}, but the service area's is {timezone}. Omit it."
        raise InputError(msg)
    for field in msgspec.structs.fields(GofsSettings):
        if field.required and field.name not in table:
            msg = f'{field.name} is missing. Add a line {field.name} = "...".'
            raise InputError(msg)
    return msgspec.convert(table, GofsSettings)
