"""Time reading and writing at two sizes, to see that ten times the rows takes ten times as long.

Run as `python -m benchmarks.reading [--rows N]`.
"""

import gzip
import json
import tempfile
import timeit
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from tripfit.tables import format_times, write_csv
from tripfit_simulator.trips import read_trips

Columns = dict[str, Any]
START_MS = int(datetime(2024, 1, 31, tzinfo=UTC).timestamp()) * 1000


def generate(rows: int) -> Columns:
    """Make a day of trips."""
    random = np.random.default_rng(0)
    columns: Columns = {
        "request_id": [f"r{row}" for row in range(rows)],
        "pickup_time": format_times(START_MS + random.integers(0, 86_400, rows) * 1000, None),
    }
    for end in ("pickup", "dropoff"):
        columns[f"{end}_lat"] = random.uniform(40.7, 40.8, rows).round(7)
        columns[f"{end}_lon"] = random.uniform(-74.0, -73.9, rows).round(7)
    return columns


def _gzipped(path: Path, columns: Columns) -> None:
    write_csv(path, columns)
    path.write_bytes(gzip.compress(path.read_bytes(), compresslevel=1))


def _continental(path: Path, columns: Columns) -> None:
    write_csv(path, columns)
    text = path.read_text().replace(",", ";").replace(".", ",").replace("2024-01-31T", "31.1.2024 ")
    path.write_text("".join('"' + line.replace(";", '";"') + '"\n' for line in text.splitlines()))


def _json_lines(path: Path, columns: Columns) -> None:
    path.write_text("".join(f"{json.dumps(row)}\n" for row in pa.table(columns).to_pylist()))


def _parquet(path: Path, columns: Columns) -> None:
    pq.write_table(pa.table(columns), path)


def _excel(path: Path, columns: Columns) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        sheet.append(row)
    book.save(path)


WRITERS: dict[str, Callable[[Path, Columns], None]] = {
    "CSV": write_csv,
    "CSV, gzipped": _gzipped,
    "CSV, quoted, decimal commas, day first": _continental,
    "Parquet": _parquet,
    "JSON Lines": _json_lines,
    "Excel": _excel,
}


def _best_s(action: Callable[[], object]) -> float:
    return min(timeit.repeat(action, number=1, repeat=3))


def _report(name: str, small_s: float, large_s: float) -> None:
    print(f"{name:<40}{small_s:>10.3f} s{large_s:>10.3f} s{large_s / small_s:>8.1f}")


@click.command()
@click.option("--rows", default=30_000, show_default=True, help="The smaller size.")
def main(rows: int) -> None:
    """Print the best of three times for each format."""
    samples = generate(rows), generate(10 * rows)
    print(f"{'rows':<40}{rows:>12,}{10 * rows:>12,}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trips"
        for name, write in WRITERS.items():
            seconds = []
            for columns in samples:
                write(path, columns)
                seconds.append(_best_s(partial(read_trips, path)))
            _report(name, *seconds)
        _report("Writing CSV", *(_best_s(partial(write_csv, path, sample)) for sample in samples))


if __name__ == "__main__":
    main()
