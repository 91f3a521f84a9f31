"""Reads the TOML file that publishes an area as a GOFS feed. docs/gofs.md shows one."""

from pathlib import Path
from typing import Any

import msgspec

from tripfit.coverage import Coverage
from tripfit.errors import InputError
from tripfit.publication import Publication
from tripfit_cli.toml_file import read_toml, refuse_unknown


def read_publication(path: Path, coverage: Coverage | None) -> Publication:
    """Read a feed's settings. Its time zone is the service area's, if that has one."""
    table = read_toml(path)
    try:
        return _publication(table, coverage.timezone if coverage else None)
    except (InputError, msgspec.ValidationError) as error:
        msg = f"{path}: {error}"
        raise InputError(msg) from error


def _publication(table: dict[str, Any], timezone: str | None) -> Publication:
    refuse_unknown(table, Publication.__struct_fields__)
    if timezone and table.setdefault("timezone", timezone) != timezone:
        msg = f"timezone is {table['timezone']!r}, but the service area's is {timezone}. Omit it."
        raise InputError(msg)
    for field in msgspec.structs.fields(Publication):
        if field.required and field.name not in table:
            msg = f'{field.name} is missing. Add a line {field.name} = "...".'
            raise InputError(msg)
    return msgspec.convert(table, Publication)
