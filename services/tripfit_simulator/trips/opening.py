"""Opens a trips file, whose ends may be coordinates, zones or nodes."""

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress

from tripfit.errors import InputError, InputWarning
from tripfit.spelling import name_key
from tripfit.tables import Column, MissingColumnError, Table, read_table
from tripfit_simulator.trips.columns import (
    COORDINATES,
    FLEETPY_NODES,
    NODES,
    ZONES,
)
from tripfit_simulator.trips.options import TripOptions

_ROW_BYTES = 400  # The peak of reading, measured on New York's files.
_OF_FLEETPY = {"rqtime", "start", "end"}


def open_table(
    path: str | os.PathLike[str], columns: Iterable[Column], options: TripOptions
) -> Table:
    """Open a file of trips, whose faulty rows are set aside."""
    return read_table(path, columns, options, set_aside=True, row_bytes=_ROW_BYTES)


def open_trips(
    path: str | os.PathLike[str], columns: Sequence[Column], options: TripOptions
) -> Table:
    """Do that, with the file's own kind of end in place of the coordinates among `columns`."""

    def with_ends(ends: Sequence[Column]) -> Table:
        return open_table(path, (*(it for it in columns if it not in COORDINATES), *ends), options)

    if options.zones:
        try:
            return with_ends(ZONES)
        except MissingColumnError:
            with suppress(MissingColumnError):
                table = open_table(path, columns, options)
                text = f"{path} has coordinates and names no zones, so --zones is not used."
                warnings.warn(text, InputWarning, stacklevel=3)
                return table
            raise
    if any(it.name in options.columns for it in NODES):
        return with_ends(NODES)
    try:
        return open_table(path, columns, options)
    except MissingColumnError as error:
        if heading_of(NODES[0], error.names):
            return with_ends(NODES)
        if {*map(name_key, error.names)} >= _OF_FLEETPY:
            return with_ends(FLEETPY_NODES)
        if not (heading := _zone_heading(error, options)):
            raise
    msg = (
        f"{path}: the file has no coordinates, and {heading!r} may hold zone ids. Give the zones "
        "with --zones FILE, or for node ids pass --column pickup_node=NAME "
        "--column dropoff_node=NAME."
    )
    raise InputError(msg)


def _zone_heading(error: MissingColumnError, options: TripOptions) -> str | None:
    """Return a column that seems to hold zones, if the file has none of coordinates."""
    if any(it.name in options.columns or heading_of(it, error.names) for it in COORDINATES):
        return None
    return options.columns.get(ZONES[0].name) or heading_of(ZONES[0], error.names)


def heading_of(column: Column, headings: Sequence[str]) -> str | None:
    """Return the first heading that is one of a column's names."""
    keys = {*map(name_key, (column.name, *column.aliases, *column.maybe))}
    return next((it.strip() for it in headings if name_key(it) in keys), None)
