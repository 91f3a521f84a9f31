"""Draws days of trips, and writes each as a trips file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.geo import to_xyz_m
from tripfit.tables import write_csv
from tripfit.tables.writer import Values
from tripfit_simulator.demand.model import Travel
from tripfit_simulator.demand.profile import Profile

MOST_DRAWS = 1000
_MOST_TRIPS = 10_000_000
_DRAW_FILE = re.compile(r"draw-\d+\.csv")


class Day(NamedTuple):
    """Trips in order of time."""

    pickup_ms: Int64s
    zones: Int64s  # [trip, end]
    lon_lat: Floats  # [trip, end, axis]

    def straight_km(self) -> Floats:
        """Return the distance between each trip's ends."""
        xyz_m = to_xyz_m(self.lon_lat[..., 1], self.lon_lat[..., 0])
        return np.asarray(np.linalg.norm(xyz_m[:, 1] - xyz_m[:, 0], axis=1) / 1000)


@dataclass(frozen=True, slots=True, kw_only=True)
class Recipe:
    """How much of the travel rides, and when."""

    travel: Travel
    share: float
    midnight_ms: int
    profile: Profile
    returns: Profile | None = None

    def __post_init__(self) -> None:
        if not self.expected <= _MOST_TRIPS:
            msg = (
                f"{self.travel.source} would give {self.expected:.3g} trips, and the limit is "
                f"{_MOST_TRIPS:,}. Give a smaller --share."
            )
            raise InputError(msg)

    @property
    def expected(self) -> float:
        """The trips of an average day."""
        return self.travel.amount * self.share * (2 if self.returns else 1)

    def draw(self, seed: int, number: int) -> Day:
        """Return one of a seed's days, which does not depend on how many are drawn."""
        rng = np.random.default_rng([seed, number])
        zones = self.travel.draw_pairs(self.share, rng)
        if not len(zones):
            msg = f"Draw {number} has no trips, of {self.expected:.2g} expected. Raise --share."
            raise InputError(msg)
        lon_lat, time_ms = (
            self.travel.places.draw(zones, rng),
            self.profile.draw_ms(len(zones), rng),
        )
        if self.returns:  # Where the profiles overlap, the way out still comes first.
            time_ms = np.sort([time_ms, self.returns.draw_ms(len(zones), rng)], axis=0).ravel()
            zones = np.concatenate([zones, zones[:, ::-1]])
            lon_lat = np.concatenate([lon_lat, lon_lat[:, ::-1]])
        order = np.argsort(time_ms, kind="stable")
        return Day(self.midnight_ms + time_ms[order], zones[order], lon_lat[order])


def prepare_files(out: Path, draws: int, inputs: Iterable[Path]) -> list[Path]:
    """Return the file of each draw. A folder loses its earlier draws, which a sweep would take."""
    if out.exists() and out.is_dir() != (draws > 1):
        remedy = "Give a folder for several draws" if draws > 1 else "Give a file, or --draws"
        msg = f"--out is {out}, which is a {'folder' if out.is_dir() else 'file'}. {remedy}."
        raise InputError(msg)
    digits = len(str(draws))
    files = [out / f"draw-{it + 1:0{digits}}.csv" for it in range(draws)] if draws > 1 else [out]
    earlier = [it for it in out.iterdir() if _DRAW_FILE.fullmatch(it.name)] if out.is_dir() else []
    if clash := {it.resolve() for it in inputs} & {it.resolve() for it in (*files, *earlier)}:
        msg = f"--out would replace {clash.pop()}, which is an input. Give another."
        raise InputError(msg)
    files[0].parent.mkdir(parents=True, exist_ok=True)
    for file in earlier:
        file.unlink()
    return files


def write_day(day: Day, names: list[str] | None, path: Path) -> None:
    """Write a trips file, whose times have no zone."""
    times = np.datetime_as_string(day.pickup_ms.astype("datetime64[ms]"), "s")
    columns: dict[str, Values] = {"pickup_time": times}
    for at, end in enumerate(("pickup", "dropoff")):
        columns |= {f"{end}_lat": day.lon_lat[:, at, 1], f"{end}_lon": day.lon_lat[:, at, 0]}
    if names:
        zones = np.array(names, object)[day.zones]
        columns |= {"pickup_zone": zones[:, 0], "dropoff_zone": zones[:, 1]}
    write_csv(path, columns)
