"""Writes a speeds file, with a line for each day, kind, zone and road, so that it diffs well."""

import json
from collections.abc import Iterable
from pathlib import Path

from tripfit_routing.maps.speeds.model import DAYS, HOURS_PER_DAY, VERSION, Speeds


def write_speeds(speeds: Speeds, path: Path, note: str = "") -> None:
    """Write the numbers as they are. Roads are sorted by place, whatever the map's numbering."""
    head = {"version": VERSION, "note": note, "timezone": speeds.timezone, "factor": speeds.factor}
    days = (
        _entry(day, speeds.hours[at * HOURS_PER_DAY : (at + 1) * HOURS_PER_DAY])
        for at, day in enumerate(DAYS)
    )
    roads = sorted(speeds.roads, key=lambda road: road.line)
    parts = [
        *(_entry(key, value) for key, value in head.items()),
        f'"hours": {{{_rows(days)}}}',
        f'"kinds": [{_rows(_object(it._asdict()) for it in speeds.kinds)}]',
        f'"zones": [{_rows(_object(it._asdict()) for it in speeds.zones)}]',
        f'"roads": [{_rows(_object(it._asdict()) for it in roads)}]',
    ]
    path.write_text("{\n  " + ",\n  ".join(parts) + "\n}\n", encoding="ascii", newline="\n")


def _entry(key: str, value: object) -> str:
    return f'"{key}": {json.dumps(value)}'


def _object(fields: dict[str, object]) -> str:
    return json.dumps({key: value for key, value in fields.items() if value is not None})


def _rows(rows: Iterable[str]) -> str:
    text = ",\n    ".join(rows)
    return f"\n    {text}\n  " if text else ""
