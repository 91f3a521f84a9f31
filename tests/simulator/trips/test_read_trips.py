import subprocess
import sys

import numpy as np
import pytest

from tripfit.errors import InputError
from tripfit_simulator.trips import TripOptions, ensure_on_map, read_trips

HEADER = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
TIME = "2015-12-01 08:00:00"
TIME_MS = 1_448_956_800_000
ROW = f"{TIME},40.75,-73.98,40.73,-73.99"
MAP = np.array([40.7, 40.8]), np.array([-74.0, -73.9])


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "trips.csv").write_text("".join(f"{line}\n" for line in lines))
        return read_trips(tmp_path / "trips.csv", TripOptions(**options))

    return read


def places(trips):
    columns = trips.pickup_lat, trips.pickup_lon, trips.dropoff_lat, trips.dropoff_lon
    return np.column_stack(columns).tolist()


def test_optional_columns_and_their_defaults(read):
    trips = read(
        f"{HEADER},request_id,passengers,wheelchairs,booked_at",
        f"{ROW},007,0,1,2015-12-01 07:59:00",
        f"{ROW},,,,",
    )
    assert trips.request_id == ["007", "row-2"]
    assert (trips.passengers.tolist(), trips.wheelchairs.tolist()) == ([0, 1], [1, 0])
    assert trips.booked_ms.tolist() == [TIME_MS - 60_000, TIME_MS]
    assert trips.has_booked_at.tolist() == [True, False]
    assert trips.format_times(trips.pickup_ms + 1) == ["2015-12-01T08:00:00.001"] * 2


def test_made_up_ids_count_data_rows_not_lines(read):
    trips = read("Title", HEADER, "", ROW, f"{TIME},0,0,0,0", "", ROW)
    assert trips.request_id == ["row-1", "row-3"]


def test_take_reorders_every_column(read):
    trips = read(HEADER, ROW, "2015-12-01 07:00:00,1,2,3,4").take([1, 0])
    assert trips.request_id == ["row-2", "row-1"]
    assert trips.pickup_ms.tolist() == [TIME_MS - 3_600_000, TIME_MS]
    assert places(trips)[0] == [1, 2, 3, 4]
    assert (len(trips.take([])), trips.take([]).rows_read) == (0, 2)


@pytest.mark.parametrize(
    "header",
    [
        "Trip_Pickup_DateTime,Passenger_Count,Start_Lon,Start_Lat,End_Lon,End_Lat",
        (
            "pickup_datetime, passenger_count, pickup_longitude, pickup_latitude, "
            "dropoff_longitude, dropoff_latitude"
        ),
        (
            "lpep_pickup_datetime,Passenger_count,Pickup_longitude,Pickup_latitude,"
            "Dropoff_longitude,Dropoff_latitude "
        ),
    ],
)
def test_new_york_layouts_need_no_options(read, header):
    trips = read(header, "", f"{TIME},2,-73.98,40.75,-73.99,40.73,,")
    assert places(trips) == [[40.75, -73.98, 40.73, -73.99]]
    assert (trips.pickup_ms[0], trips.passengers[0]) == (TIME_MS, 2)


def test_new_york_files_with_zone_ids_are_explained(read):
    with pytest.raises(InputError, match=r"'PULocationID' may hold zone ids.*--zones FILE"):
        read("tpep_pickup_datetime,PULocationID,DOLocationID", f"{TIME},1,2")


def test_an_operators_own_columns_with_the_date_apart(read):
    lines = "Tag;Zeit;B1;L1;B2;L2", "01.12.2015;8:00;40,750;-73,980;40,730;-73,990"
    columns = dict(zip(HEADER.split(","), ["Zeit", "B1", "L1", "B2", "L2"], strict=True))
    with pytest.raises(InputError, match="--column pickup_date=NAME"):
        read(*lines, columns=columns)
    trips = read(*lines, columns=columns | {"pickup_date": "Tag"}, date_order="dmy")
    assert (trips.pickup_ms[0], places(trips)) == (TIME_MS, [[40.75, -73.98, 40.73, -73.99]])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"{TIME},40.75,-73.98,0,0", "coordinates 0,0"),
        (f"{TIME},404.7,-73.98,40.73,-73.99", "latitude out of range"),
        (f"{TIME},40.75,-73.98,40.73,-739.9", "longitude out of range"),
        (",40.75,-73.98,40.73,-73.99", "blank cell"),
        ("1899-12-30 00:00:00,40.75,-73.98,40.73,-73.99", "time out of range"),
        (f"{ROW},0", "nobody travelling"),
        (f"{ROW},-1", "party size out of range"),
        (f"{ROW},1,2015-12-01 08:00:01", "booked after the pick-up time"),
        (f"{ROW},1,,surplus", "more fields than the header"),
    ],
)
def test_rows_that_cannot_be_trips_are_listed(read, row, reason):
    trips = read(f"{HEADER},passengers,booked_at", ROW, "", row, ROW)
    assert [(row.line, row.reason) for row in trips.unusable] == [(4, reason)]
    assert (len(trips), trips.rows_read) == (2, 3)


def test_an_unreadable_cell_stops_the_run_unless_its_row_is_to_be_skipped(read, tmp_path):
    lines = HEADER, f"{TIME},abc,nan,40.73,-73.99", ROW
    with pytest.raises(InputError, match=r"trips.csv, line 2: pickup_lat is 'abc'.*--skip-bad"):
        read(*lines)
    unusable = read(*lines, skip_bad_rows=True).unusable
    assert unusable.counts() == {"not a number": 1}
    unusable.write_csv(tmp_path / "unusable.csv")
    assert (tmp_path / "unusable.csv").read_text() == (
        "line,reason,detail\n2,not a number,\"pickup_lat is 'abc', which is not a number\"\n"
    )


def test_a_repeated_id_names_both_lines_and_a_way_out(read):
    lines = f"{HEADER},id", f"{ROW},a", f"{ROW},b", f"{ROW},a"
    with pytest.raises(InputError, match=r"line 4: id is 'a'.*line 2.*--column request_id="):
        read(*lines)
    assert read(*lines, columns={"request_id": ""}).request_id == ["row-1", "row-2", "row-3"]


def test_a_zone_on_only_one_column_is_a_doubt(read):
    with pytest.raises(InputError, match=r"booked_at.*--timezone"):
        read(f"{HEADER},booked_at", f"{ROW},2015-12-01T07:00Z")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "no rows"),
        ([f"{TIME},0,0,0,0"], r"no row is usable \(coordinates 0,0: 1\)"),
        ([f"{TIME},139.7,35.6,139.8,35.7"], "--swap-lat-lon"),
    ],
)
def test_a_file_with_no_usable_row_says_why(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEADER, *rows)


def test_swapped_coordinates_show_against_the_map(read):
    swapped = f"{TIME},-73.98,40.75,-73.99,40.73"
    with pytest.raises(InputError, match="pass --swap-lat-lon"):
        ensure_on_map(read(HEADER, swapped), *MAP)
    with pytest.raises(InputError, match="leave out --swap-lat-lon"):
        ensure_on_map(read(HEADER, ROW, swap_lat_lon=True), *MAP)
    with pytest.raises(InputError, match=r"drop-offs .*--column"):
        ensure_on_map(read(HEADER, f"{TIME},40.75,-73.98,-73.99,40.73"), *MAP)
    ensure_on_map(read(HEADER, swapped, swap_lat_lon=True), *MAP)
    ensure_on_map(read(HEADER, ROW, ROW, swapped), *MAP)
    ensure_on_map(read(HEADER, f"{TIME},1,2,3,4"), *MAP)


def test_options_load_no_pyarrow_and_csv_no_pandas(read, tmp_path):
    read(HEADER, ROW, '"13 Dec 2015 8:00",0,0,0,0')
    script = (
        "import sys; from tripfit_simulator.trips import read_trips\n"
        "assert 'pyarrow' not in sys.modules\n"
        "trips = read_trips('trips.csv'); trips.format_times(trips.pickup_ms)\n"
        "trips.unusable.write_csv('unusable.csv')\n"
        "assert 'pandas' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0


@pytest.mark.parametrize(("colour", "rows"), [("green", 46_741), ("yellow", 371_000)])
@pytest.mark.filterwarnings("ignore:.*columns are not used")
def test_every_row_of_a_raw_taxi_file_is_accounted_for(data_dir, colour, rows):
    trips = read_trips(data_dir / "tlc" / f"{colour}_2015-12-01.csv.gz")
    assert len(trips) + len(trips.unusable) == trips.rows_read == rows
    assert len(trips) > 0.98 * rows
    assert np.median(trips.pickup_lat) == pytest.approx(40.75, abs=0.05)
