"""Reads summary.json: the run's settings, and the figures that it claims."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import UNSET, Meta, UnsetType

from tripfit.errors import InputError

_Count = Annotated[int, Meta(ge=0)]
_Amount = Annotated[float, Meta(ge=0, le=1e12)]
Figure = float | UnsetType | None


class Summary(msgspec.Struct, frozen=True, kw_only=True):
    """The keys that the check uses. A figure that the file leaves out is not checked."""

    capacity: _Count
    window_s: _Amount
    booking: Literal["live", "prebooked"]
    wheelchair_places: _Count = 0
    boarding_s: _Amount = 0
    wheelchair_boarding_s: _Amount | None = None  # None: as `boarding_s`.
    speed_factor: Annotated[float, Meta(gt=0)] = 1
    speeds: str | None = None
    speeds_hash: str | None = None
    turns: bool = False  # A run from before there were turn rules has no such key.
    traffic: Annotated[float, Meta(gt=0)] | None = None  # If given, drivers had times of their own.
    on_time_pct: float | None = None
    max_snap_m: _Amount | None = None
    cost_per_hour: _Amount = 0
    cost_per_km: _Amount = 0
    walk_s: _Amount = 0
    stops: str | None = None
    stops_on_request: bool = False
    # Unless the file denies these, a vehicle may have had a reason to move without a rider.
    rebalance: bool = True
    reoptimise: bool = True

    vehicles: Figure = UNSET
    requests: Figure = UNSET
    served: Figure = UNSET
    cancelled: Figure = UNSET
    no_show: Figure = UNSET
    failed: Figure = UNSET
    promises: Figure = UNSET
    promises_kept: Figure = UNSET
    served_pct: Figure = UNSET
    used_vehicles: Figure = UNSET
    wait_mean_s: Figure = UNSET
    delay_mean_s: Figure = UNSET
    driven_km: Figure = UNSET
    vehicle_hours: Figure = UNSET
    riders: Figure = UNSET
    riders_per_vehicle_hour: Figure = UNSET
    passenger_km: Figure = UNSET
    drive_alone_km: Figure = UNSET
    distance_ratio: Figure = UNSET
    cost: Figure = UNSET
    cost_per_trip: Figure = UNSET
    walk_mean_s: Figure = UNSET
    door_to_door_mean_s: Figure = UNSET

    # These are checked only in traffic.
    promises_kept_pct: Figure = UNSET
    served_on_time_pct: Figure = UNSET
    late_pickups: Figure = UNSET
    late_dropoffs: Figure = UNSET
    late_mean_s: Figure = UNSET
    late_max_s: Figure = UNSET
    pickup_error_median_s: Figure = UNSET
    dropoff_error_median_s: Figure = UNSET

    @property
    def has_walks(self) -> bool:
        """Whether any rider could be asked to walk."""
        return bool(self.walk_s or self.stops)


def read_summary(folder: Path) -> Summary:
    """Read the summary.json in a run's folder."""
    path = run_file(folder, "summary.json")
    try:
        return msgspec.json.decode(path.read_text(encoding="utf-8-sig"), type=Summary)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        msg = f"{path}: {error}. Mend it, or run the simulation again."
        raise InputError(msg) from None


def run_file(folder: Path, name: str) -> Path:
    """Return the path of one of a run's files, which must exist."""
    path = folder / name
    if not path.is_file():
        msg = f"{path} is missing. Give the folder that 'tripfit simulate --out' wrote."
        raise InputError(msg)
    return path
