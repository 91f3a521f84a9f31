"""Reads vehicles.csv and trouble.csv, which only some runs have."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from tripfit_simulator.check.records import Point
from tripfit_simulator.check.rows import Row, TimeReader, read_rows
from tripfit_simulator.check.summary import Summary


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """A rest that a shift is to have."""

    line: int
    opens_ms: int
    latest_ms: int  # For it to begin.
    length_ms: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Shift:
    """One shift of a roster."""

    start_ms: int
    end_ms: int
    start: Point | None
    home: Point | None
    breaks: list[Break] = field(default_factory=list)


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    """What a vehicle offers, and when."""

    seats: int
    wheelchair_places: int
    start: Point | None = None
    shift_start_ms: int | None = None
    shift_end_ms: int | None = None
    home: Point | None = None
    shifts: list[Shift] | None = None  # With a roster, in place of the four before.


class Day:
    """The vehicles, and what was reported about them."""

    def __init__(self, folder: Path, summary: Summary, times: TimeReader) -> None:
        self._usual = Vehicle(seats=summary.capacity, wheelchair_places=summary.wheelchair_places)
        rows_by_id = defaultdict(list)
        for row in _rows(folder / "vehicles.csv", "vehicle_id", "capacity"):
            rows_by_id[row.name("vehicle_id")].append(row)
        self.listed = {name: _vehicle(rows, times) for name, rows in rows_by_id.items()}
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


def _vehicle(rows: list[Row], times: TimeReader) -> Vehicle:
    row = rows[-1]
    seats, places = (row.count(it, default=0) for it in ("capacity", "wheelchair_places"))
    if row.text("shift"):
        return Vehicle(seats=seats, wheelchair_places=places, shifts=_shifts(rows, times))
    return Vehicle(
        seats=seats,
        wheelchair_places=places,
        start=_place(row, "start_"),
        shift_start_ms=times.optional(row, "shift_start"),
        shift_end_ms=times.optional(row, "shift_end"),
        home=_place(row, "return_"),
    )


def _shifts(rows: list[Row], times: TimeReader) -> list[Shift]:
    shifts: dict[int, Shift] = {}
    for row in rows:
        if not (number := row.count("shift", default=0)):
            continue
        shift = Shift(
            start_ms=times.required(row, "shift_start"),
            end_ms=times.required(row, "shift_end"),
            start=_place(row, "start_"),
            home=_place(row, "return_"),
        )
        breaks = shifts.setdefault(number, shift).breaks
        if length_ms := row.duration_ms("break_duration_s", default=0):
            opens_ms = times.required(row, "break_earliest_start")
            latest_ms = max(times.required(row, "break_latest_end") - length_ms, opens_ms)
            breaks.append(
                Break(line=row.line, opens_ms=opens_ms, latest_ms=latest_ms, length_ms=length_ms)
            )
    return list(shifts.values())


def _place(row: Row, prefix: str) -> Point | None:
    return row.point(prefix) if row.text(f"{prefix}lat") else None
