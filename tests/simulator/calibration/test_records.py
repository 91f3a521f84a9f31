"""Reading recorded trips, and setting absurd ones aside."""

from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.simulator.calibration.driven import TOWN, ZONE, driven, records_of
from tests.support.networks import lat_lon
from tripfit.errors import InputError, InputWarning
from tripfit_simulator.calibration.drives import screen
from tripfit_simulator.calibration.records import RecordOptions, read_records
from tripfit_simulator.calibration.week import hour_of_week

PLACES = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
START, END = "2024-05-06 08:00:00", "2024-05-06 08:10:00"


def ends(north_m=2000, east_m=0):
    return ",".join(map(str, (*lat_lon(0, 0), *lat_lon(east_m, north_m))))


@pytest.fixture
def read(tmp_path):
    def from_rows(*rows, times="pickup_time,dropoff_time", **options):
        rows = [f"{it},{ends()}" if it.count(",") == times.count(",") else it for it in rows]
        (tmp_path / "trips.csv").write_text("\n".join([f"{times},{PLACES}", *rows, ""]))
        return read_records(tmp_path / "trips.csv", RecordOptions(**options))

    return from_rows


def minutes(records):
    return ((records.dropoff_ms - records.pickup_ms) / 60_000).tolist()


@pytest.mark.parametrize(
    ("times", "row"),
    [
        ("tpep_pickup_datetime,tpep_dropoff_datetime", f"{START},{END}"),
        ("started_at,ended_at", f"{START},{END}"),
        ("starttime,stoptime", f"{START},{END}"),
        ("pickup_time,tripduration", f"{START},600"),
        ("date,pickup_time,dropoff_time", "2024-05-06,23:55,00:05"),
        ("pickup_time,dropoff_time", f"{START},8:10 AM"),
    ],
)
def test_the_drop_off_may_be_given_in_many_ways(read, times, row):
    assert minutes(read(row, times=times)) == [10]


def test_a_column_of_another_name_is_asked_for(read):
    with pytest.raises(InputError, match="--column dropoff_time=NAME"):
        read(f"{START},{END}", times="pickup_time,Ankunft")
    named = read(f"{START},{END}", times="pickup_time,Ankunft", columns={"dropoff_time": "Ankunft"})
    assert minutes(named) == [10]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2024-03-31 01:55,2024-03-31 03:05", 10),  # 02:00 becomes 03:00.
        ("2024-03-31 01:55,03:05", 10),
        ("2024-10-27 01:55,2024-10-27 02:05", 10),  # 03:00 becomes 02:00.
        ("2024-10-27 02:10,2024-10-27 02:20", 10),
        ("2024-10-27 02:55,2024-10-27 02:05", 10),
        ("2024-10-27 02:55,02:05", 10),
        ("2024-10-27 02:55,2024-10-27 03:05", 10),
        ("2024-10-27 02:55+02:00,2024-10-27 03:05+01:00", 70),
    ],
)
def test_a_trip_may_cross_a_clock_change(read, row, expected):
    assert minutes(read(row, timezone=ZONE)) == [expected]


@pytest.mark.parametrize(
    ("row", "zone"),
    [
        (f"{START}Z,{END}Z", "UTC"),
        (f"{START}+02:00,{END}+02:00", "Etc/GMT-2"),
        (f"{START}-03:30,{END}-03:30", "Etc/GMT+4"),
        ("1715000000,1715000600", "UTC"),
    ],
)
def test_utc_and_offsets_give_a_zone_that_never_changes_its_clocks(read, row, zone):
    guessed, named = read(row), read(row, timezone=ZONE)
    assert (guessed.timezone, guessed.is_zone_guessed) == (zone, True)
    assert (named.timezone, named.is_zone_guessed) == (ZONE, False)
    assert guessed.pickup_ms == named.pickup_ms


def test_offsets_that_change_keep_each_trip_in_its_local_hour(read):
    winter, summer = (
        f"{day} 08:10{offset},{day} 08:20{offset}"
        for day, offset in (("2024-03-04", "+01:00"), ("2024-05-06", "+02:00"))
    )
    records = read(winter, summer)
    assert hour_of_week(records.pickup_ms, records.timezone).tolist() == [8, 8]
    assert minutes(records) == [10, 10]


def test_a_zone_that_parquet_declares_is_taken(tmp_path):
    def in_zone(zone):
        start, kind = datetime(2024, 5, 6, tzinfo=UTC), pa.timestamp("ms", zone)
        times = {"pickup_time": start, "dropoff_time": start + timedelta(minutes=10)}
        columns = {name: pa.array([it], kind) for name, it in times.items()}
        pq.write_table(pa.table(columns | {it: [1.0] for it in PLACES.split(",")}), tmp_path / "t")
        return read_records(tmp_path / "t", RecordOptions())

    assert in_zone(ZONE).timezone == ZONE
    assert not in_zone(ZONE).is_zone_guessed
    assert in_zone("UTC").is_zone_guessed


def test_every_row_is_accounted_for(read):
    rows = {
        "not a time": f"{START},soon",
        "blank cell": f"{START},",
        "coordinates 0,0": f"{START},{END},0,0,0,0",
        "drop-off before pick-up": f"{END},{START}",
        "under a minute": f"{START},2024-05-06 08:00:59",
        "over 3 hours": f"{START},2024-05-06 11:00:01",
        "ends under 250 m apart": f"{START},{END},{ends(249)}",
        "faster than 150 km/h": f"{START},2024-05-06 08:01:00,{ends(3000)}",
        "slower than 1 km/h": f"{START},2024-05-06 10:30:00",
        "off the map": f"{START},{END},{ends(-300)}",
    }
    screened = screen(read(f"{START},{END}", *rows.values()), TOWN)
    assert screened.drives.count == 1
    assert set(screened.set_aside) == {(reason, 1, line) for line, reason in enumerate(rows, 3)}


def test_a_trip_with_another_stop_on_the_way_is_no_direct_drive(read):
    rows = [
        "a,08:00,08:30",
        "a,08:10,08:20",
        "a,08:30,08:40",
        "b,08:05,08:15",
        ",08:00,08:30",
        ",08:10,08:20",
    ]
    records = read(
        *(f"2024-05-06,{it}" for it in rows), times="date,vehicle_id,start_time,end_time"
    )
    assert records.is_pooled.tolist() == [True] + [False] * 5


def test_unused_columns_are_named(read):
    with pytest.warns(InputWarning, match="actual_pickup"):
        read(f"{START},{END},{START}", times="pickup_time,dropoff_time,actual_pickup")


def test_a_large_file_is_sampled_from_end_to_end():
    drives = driven(25_000, noise=0)
    drives = drives.take(drives.pickup_ms.argsort())
    screened = screen(records_of(drives), TOWN, most=100)
    assert screened.drives.count == 100
    assert screened.not_needed + sum(it.rows for it in screened.set_aside) == 24_900
    assert screened.drives.pickup_ms.max() > drives.pickup_ms[23_000]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "a header and no rows"),
        ([f"{START},soon"], r"no trip is usable \(not a time: 1\). On line 2, dropoff_time is"),
        ([f"{START},{END},{ends(-900)}"], "off the map: 1.*Give the map of the place"),
        ([f"{START},{END},10,50,10,50.02"], "--swap-lat-lon"),
    ],
)
def test_a_file_with_no_usable_trip_is_refused(read, rows, words):
    with pytest.raises(InputError, match=words):
        screen(read(*rows), TOWN)
