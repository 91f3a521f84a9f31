"""What a trips file holds beside its trips."""

import json
import warnings
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tripfit.errors import InputError
from tripfit_simulator.trips import TripOptions, read_trips

HEADER, ROW = "pickup_time,from_lat,from_lon,to_lat,to_lon", "2026-03-02 08:00,50,10,50,10.1"


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "day.csv").write_text("\n".join([*lines, ""]))
        return read_trips(tmp_path / "day.csv", TripOptions(**options))

    return read


@pytest.mark.parametrize("name", ["t.csv", "t.jsonl", "t.parquet", "t.xlsx"])
def test_unused_columns_are_named_in_one_line_in_every_format(tmp_path, name):
    header, row = f"{HEADER},trips,pasengers", f"{ROW},60,2"
    record = dict(zip(header.split(","), row.split(","), strict=True))
    (tmp_path / "t.csv").write_text(f"{header}\n{row}\n")
    (tmp_path / "t.jsonl").write_text(json.dumps(record))
    pq.write_table(pa.Table.from_pylist([record]), tmp_path / "t.parquet")
    book = openpyxl.Workbook()
    book.active.append([*record])
    book.active.append([*record.values()])
    book.save(tmp_path / "t.xlsx")
    with pytest.warns(UserWarning, match="not used") as told:
        read_trips(tmp_path / name)
    assert [str(it.message).partition(name)[2] for it in told] == [
        ": these columns are not used: 'pasengers' (did you mean passengers?), 'trips'."
    ]


def test_a_second_name_an_idle_date_and_a_column_with_no_name_are_unused(read):
    with pytest.warns(UserWarning, match="not used"):
        trips = read(f"{HEADER},request_id,id,date,,", f"{ROW},a,b,2026-03-02,7,")
    assert trips.unread == {"day.csv": {"id": None, "date": None, "unnamed column 9": None}}


def test_a_column_that_the_user_ignores_is_not_named(read):
    with warnings.catch_warnings(action="error"):
        assert read(f"{HEADER},id", f"{ROW},a", columns={"request_id": ""}).request_id == ["row-1"]


def test_a_loose_name_of_pickup_time_is_not_taken_beside_arrive_by(read):
    header = HEADER.replace("pickup_time", "started_at") + ",arrive_by,booked_at"
    with pytest.warns(UserWarning, match="not used: 'started_at'"):
        trips = read(header, f"{ROW},2026-03-02 09:00,2026-03-02 07:00")
    assert trips.format_times(trips.arrive_ms) == ["2026-03-02T09:00:00.000"]


def test_all_missing_columns_are_named_at_once(read):
    words = r"no column 'pickup_time', 'dropoff_lat' or 'dropoff_lon'.*'pikup_time' may be pickup_t"
    with pytest.raises(InputError, match=words):
        read("pikup_time,from_lat,from_lon,x,y", ROW)


def test_a_zipped_export_that_was_joined_with_an_overlapping_one_is_read(tmp_path):
    header = "ride_id,started_at,start_lat,start_lng,end_lat,end_lng"
    lines = header, f"a,{ROW}", f"b,{ROW}", header, f"b,{ROW}", f"c,{ROW}", ""
    with zipfile.ZipFile(tmp_path / "rides.csv.zip", "w") as archive:
        archive.writestr("rides.csv", "\n".join(lines))
    trips = read_trips(tmp_path / "rides.csv.zip")
    assert trips.request_id == ["a", "b", "c"]
    assert trips.unusable.counts() == {"repeated header": 1, "copy of an earlier row": 1}
