"""Reads vehicles.csv and trouble.csv, which only some runs have."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from tripfit_simulator.check.records import Point
from tripfit_simulator.check.rows import Row, TimeReader, read_rows
from tripfit_simulator.check.summary import Summary


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    """What a vehicle offers, and when."""

    seats: int
    wheelchair_places: int
    start: Point | None = None
    shift_start_ms: int | None = None
    shift_end_ms: int | None = None
    home: Point | None = None


class Day:
    """The vehicles, and what was reported about them."""

    def __init__(self, folder: Path, summary: Summary, times: TimeReader) -> None:
        self._usual = Vehicle(seats=summary.capacity, wheelchair_places=summary.wheelchair_places)
        self.listed = {
            row.name("vehicle_id"): _vehicle(row, times)
            for row in _rows(folder / "vehicles.csv", "vehicle_id", "capacity")
        }
        self.breakdown_ms: dict[str, int] = {}
        self.first_report_ms = math.inf
        self._delays: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for row in _rows(folder / "trouble.csv", "time", "vehicle_id", "kind"):
            name, time_ms = row.name("vehicle_id"), times.required(row, "time")
            self.first_report_ms = min(self.first_report_ms, time_ms)
            if row.choice("kind", ("delay", "breakdown")) == "delay":
                self._delays[name].append((time_ms, row.duration_ms("delay_s", default=0)))
            else:
                self.breakdown_ms[name] = min(time_ms, self.breakdown_ms.get(name, time_ms))

    def vehicle(self, vehicle_id: str) -> Vehicle:
        """Return a vehicle. One that is not listed is as summary.json says."""
        return self.listed.get(vehicle_id, self._usual)

    def delays(self, vehicle_id: str, from_ms: float, to_ms: float) -> list[tuple[int, int]]:
        """Return the time and the length of each delay a vehicle reported between two times."""
        delays = self._delays.get(vehicle_id, ())
        return [(at_ms, delay_ms) for at_ms, delay_ms in delays if from_ms <= at_ms <= to_ms]

    def broke_down(self, vehicle_id: str, from_ms: float, to_ms: float) -> bool:
        """Tell whether a vehicle reported a breakdown between two times."""
        return vehicle_id in self.breakdown_ms and from_ms <= self.breakdown_ms[vehicle_id] <= to_ms


def _rows(path: Path, *required: str) -> list[Row]:
    return list(read_rows(path, required)) if path.is_file() else []


def _vehicle(row: Row, times: TimeReader) -> Vehicle:
    return Vehicle(
        seats=row.count("capacity", default=0),
        wheelchair_places=row.count("wheelchair_places", default=0),
        start=row.point("start_") if row.text("start_lat") else None,
        shift_start_ms=times.optional(row, "shift_start"),
        shift_end_ms=times.optional(row, "shift_end"),
        home=row.point("return_") if row.text("return_lat") else None,
    )
