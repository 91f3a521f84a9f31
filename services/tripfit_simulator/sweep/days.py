"""The days, or the draws of one day, on which a sweep tries each fleet."""

import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int64s
from tripfit.errors import InputError, InputWarning
from tripfit.times import DAY_MS
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.trips import Trips, placed

MAX_DAYS = 1000

_STRAY_SHARE = 0.05  # Of a usual date's trips.


class Day(NamedTuple):
    """Some trips, and the seed of all that is left to chance."""

    name: str
    trips: Trips
    seed: int


def trips_files(paths: Sequence[Path]) -> list[Path]:
    """Put its files in the place of each folder, by name. Hidden ones are left out."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = sorted(path.iterdir(), key=_in_counting_order) if path.is_dir() else None
        found = [it for it in inside or () if it.is_file() and not it.name.startswith((".", "~$"))]
        if inside is not None and not found:
            msg = f"{path} holds no file. Give trips files, or a folder of them."
            raise InputError(msg)
        for file in found or [path]:
            if file.resolve() in files:
                msg = f"{file} is given twice, and would count as two days. Give it once."
                raise InputError(msg)
            files[file.resolve()] = file
    return list(files.values())


def days_of(
    files: Sequence[Trips], network: RoadNetwork, seeds: range, *, by_date: bool
) -> list[Day]:
    """Pair each file, or each date in it, with each seed. Name them by what sets them apart."""
    files = list(map(_without_stray_dates, files)) if by_date else files
    count = len(seeds) * sum(len(np.unique(_dates(it))) if by_date else 1 for it in files)
    if count > MAX_DAYS:
        msg = f"These trips make {count:,} days and draws. Give fewer, for at most {MAX_DAYS:,}."
        raise InputError(msg)
    names = [Path(it.source).name for it in files]
    if len(set(names)) < len(names):
        names = [it.source for it in files]
    days = []
    for (name, file), seed in product(zip(names, files, strict=True), seeds):
        whole = placed(file, network, seed)
        for date, trips in _by_date(whole) if by_date else [("", whole)]:
            words = name * (len(files) > 1), date, f"seed {seed}" * (len(seeds) > 1)
            days.append(Day(", ".join(filter(None, words)) or name, trips, seed))
    return days


def require_chance(files: Sequence[Trips], draws: int) -> None:
    """Refuse several draws, with neither traffic nor noise, of trips that name no zones."""
    fixed = [it.source for it in files if it.named is None or it.named.shapes is None]
    if draws > 1 and fixed:
        msg = (
            f"The {draws} draws of {fixed[0]} would be equal, as nothing is left to chance. "
            "Give --traffic, --noise or --zones, or else a file of trips for each draw."
        )
        raise InputError(msg)


def noun_for(days: Sequence[Day]) -> str:
    """Return what one of them is called. Those of one date are draws."""
    dates = {np.median(_dates(it.trips)) for it in days}
    return "day" if len(dates) > 1 and len({it.seed for it in days}) == 1 else "draw"


def _in_counting_order(path: Path) -> str:
    """Put draw-2 before draw-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name)


def _without_stray_dates(trips: Trips) -> Trips:
    """Leave out the few trips of a date on which the file spills over, or a clock was wrong."""
    dates, date, counts = np.unique(_dates(trips), return_inverse=True, return_counts=True)
    is_stray = counts < _STRAY_SHARE * np.median(counts[date])
    if is_stray.any():
        first, others = np.datetime64(dates[is_stray].item(0), "D"), is_stray.sum() - 1
        message = (
            f"{trips.source}: {first}{f' and {others:,} more' if others else ''} cannot count as a "
            f"day, with under {_STRAY_SHARE:.0%} of the usual trips. "
            f"Left out: {counts[is_stray].sum():,} of {len(trips):,} trips."
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return trips.take(~is_stray[date])


def _by_date(trips: Trips) -> Iterator[tuple[str, Trips]]:
    dates = _dates(trips)
    for date in np.unique(dates).tolist():
        yield str(np.datetime64(date, "D")), trips.take(dates == date)


def _dates(trips: Trips) -> Int64s:
    """Return the days since 1970 of the wished times, by the trips' own clock."""
    offsets_ms = trips.zone.offsets_ms(trips.pickup_ms) if trips.zone else 0
    return (trips.pickup_ms + offsets_ms) // DAY_MS
