"""Whatever a file holds, its reader gives a result or an InputError of one line.

`python -m tests.simulator.test_any_table SECONDS [SEED]` goes on for longer.
"""

import gzip
import io
import json
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from functools import cache
from itertools import count
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps.folder import read_folder
from tripfit_simulator.day.cells import ON_THE_WALL_CLOCK, Zoning
from tripfit_simulator.day.events import read_events
from tripfit_simulator.day.fleet_file import read_fleet
from tripfit_simulator.trips import TripOptions, read_trips

SAMPLES = {
    "trips": (
        "id,date,pickup_time,from_lat,from_lon,to_lat,to_lon,pax,booked_at,window_s,no_show\n"
        "a,2024-03-31,2024-03-31 08:00,50.1,10.1,50.2,10.2,1,2024-03-31 07:00,300,no\n"
        "b,2024-03-31,09:30,50.1,10.1,50.2,10.2,2,,,yes"
    ),
    "fleet": (
        "id,seats,date,start_lat,start_lon,start,shift_end\n"
        "x,4,,50.1,10.1,2024-03-31 06:00,2024-03-31 14:00\n"
        "y,6,2024-03-31,,,22:00,06:00"
    ),
    "events": "time,vehicle,kind,delay_s\n2024-03-31 08:10,x,delay,300\n09:00,y,breakdown,",
    "edges": "from,to,travel_time_s,length_m\n1,2,20,200\n2,1,20.5,",
}
PIECES = [
    *"0123456789.,:;-+/ TZeE\"'\t\n|{}\\\0\u0663\u00b2\uff11\u2212\xa0\u017f\u0130\u212a\ufdd0",
    *("", "NaN", "inf", "1e999", "1.200", "1,200", "57650.64", "45322.5", "1706733000", "9" * 30),
    *("24:00", "02:30", "6 pm", "0000-00-00", "9999-12-31 23:59", "0001-01-01 00:00", "1970-01-01"),
    *("31.01.2024 8:00", "01/02/03", "Jan", "+14:00", " EST", "2024-10-27 02:30", "20240131083000"),
]
OPTIONS = {
    "timezone": ["Europe/Berlin", "America/New_York"],
    "date_order": ["dmy", "mdy", "ymd"],
    "repeated_hour": ["first", "second"],
    "encoding": ["cp1252", "utf-16"],
    "skip_bad_rows": [True],
}


def spoilt(rng, text):
    at = rng.randrange(len(text) + 1)
    piece = "".join(rng.choices(PIECES, k=rng.choice([1, 1, 1, 2, 3])))
    return rng.choice([piece, text[:at] + piece + text[at + rng.randrange(3) :], text + piece])


def spoilt_rows(rng, sample):
    rows = [line.split(",") for line in sample.splitlines()]
    for _ in range(rng.randrange(4)):
        column, first = rng.randrange(len(rows[0])), rng.choice([0, 1, 1, 1, 2, 2, 2])
        text = spoilt(rng, rows[first][column])
        for row in rows[first : first + rng.choice([1, 2])]:
            row[column] = text
    return rows[: rng.choice([1, *[3] * 20])]


def as_csv(rng, rows):
    return "".join(map("{}\n".format, map(rng.choice(",;\t").join, rows))).encode()


def as_json_lines(_rng, rows):
    return "".join(
        json.dumps(dict(zip(rows[0], it, strict=True))) + "\n" for it in rows[1:]
    ).encode()


def as_parquet(_rng, rows):
    columns = {name: cells for name, *cells in zip(*rows, strict=True)}
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def as_workbook(_rng, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell.replace("\0", "") for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("table.csv"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def spoilt_file(rng, sample):
    [write] = rng.choices([as_csv, as_json_lines, as_parquet, as_workbook], [14, 2, 2, 1])
    [pack] = rng.choices([bytes, zipped, lambda it: gzip.compress(it, mtime=0)], [8, 2, 1])
    content = bytearray(pack(write(rng, spoilt_rows(rng, sample))))
    for _ in range(rng.choice([0, 0, 0, 1, 4]) if content else 0):
        content[rng.randrange(len(content))] = rng.randrange(256)
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.05 else content


@cache
def zonings(folder):
    (path := folder / "day.csv").write_text(SAMPLES["trips"])
    chosen = (
        TripOptions(),
        TripOptions(timezone="Europe/Berlin", encoding="cp1252", date_order="dmy"),
    )
    return [Zoning(), ON_THE_WALL_CLOCK, *(Zoning.like(read_trips(path, it)) for it in chosen)]


def outcome(kind, seed, folder):
    rng = random.Random(seed)
    (path := folder / f"{kind}.csv").write_bytes(spoilt_file(rng, SAMPLES[kind]))
    (folder / "nodes.csv").write_text("id,lat,lon\n1,50,10\n2,50,10.1\n")
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.2}
    readers = {
        "trips": lambda: read_trips(path, TripOptions(**options)),
        "fleet": lambda: read_fleet(path, rng.choice(zonings(folder))),
        "events": lambda: read_events(path, ["x", "y"], rng.choice(zonings(folder))),
        "edges": lambda: read_folder(folder),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", InputWarning)
        try:
            readers[kind]()
        except InputError as error:
            return "refused" if str(error).count("\n") == 0 < str(error).count(".csv") else error
    return "read"


@pytest.mark.parametrize("kind", SAMPLES)
def test_any_file_is_read_or_refused_in_one_line(kind, tmp_path):
    assert {outcome(kind, seed, tmp_path) for seed in range(60)} == {"read", "refused"}


def fuzz(seconds, first_seed=0):
    failures = {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in count(first_seed):
            for kind in SAMPLES:
                try:
                    assert outcome(kind, seed, Path(folder)) in {"read", "refused"}
                except BaseException as error:  # noqa: BLE001 - a panic in Rust is no Exception
                    place = str(traceback.extract_tb(error.__traceback__)[-1])
                    failures.setdefault(place, f"{kind} {seed}\n{traceback.format_exc(-4)}")
            if time.process_time() > seconds:
                break
    return "\n".join([*failures.values(), f"{(seed + 1 - first_seed) * len(SAMPLES):,} files"])


if __name__ == "__main__":
    print(fuzz(*map(int, sys.argv[1:])))  # noqa: T201
