"""What a user can say about a trips file."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from tripfit.errors import InputError
from tripfit.tables import Column, ReadOptions
from tripfit_simulator.trips.columns import COLUMNS, NODES, ZONES


@dataclass(frozen=True, kw_only=True)
class TripOptions(ReadOptions):
    """How to read a trips file. `swap_lat_lon` takes each latitude column as the longitude.

    `zones` is the file of the zones that the trips name, and `zone_id` its field with their ids.
    """

    swap_lat_lon: bool = False
    zones: str | Path | None = None
    zone_id: str | None = None

    _known: ClassVar[tuple[Column, ...]] = (*COLUMNS, *ZONES, *NODES)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.zone_id and not self.zones:
            msg = "--zone-id names a field of the zones. Give their file with --zones."
            raise InputError(msg)
        required = {column.name: column.required for column in self._known}
        for name, heading in self.columns.items():
            if name not in required:
                msg = f"--column names {name!r}. Put one of {', '.join(required)} before the =."
                raise InputError(msg)
            if required[name] and not heading:
                msg = f"--column {name}= ignores a required column. Put its name after the =."
                raise InputError(msg)
