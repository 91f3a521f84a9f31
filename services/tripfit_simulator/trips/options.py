"""What a user can say about a trips file."""

from dataclasses import dataclass
from typing import ClassVar

from tripfit.errors import InputError
from tripfit.tables import Column, ReadOptions
from tripfit_simulator.trips.columns import COLUMNS


@dataclass(frozen=True, kw_only=True)
class TripOptions(ReadOptions):
    """How to read a trips file. `swap_lat_lon` takes each latitude column as the longitude."""

    swap_lat_lon: bool = False

    _known: ClassVar[tuple[Column, ...]] = COLUMNS

    def __post_init__(self) -> None:
        super().__post_init__()
        required = {column.name: column.required for column in self._known}
        for name, heading in self.columns.items():
            if name not in required:
                msg = f"--column names {name!r}. Put one of {', '.join(required)} before the =."
                raise InputError(msg)
            if required[name] and not heading:
                msg = f"--column {name}= ignores a required column. Put its name after the =."
                raise InputError(msg)
