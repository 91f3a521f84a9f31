from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripfit.errors import InputError
from tripfit.tables import format_times
from tripfit.tables.zones import NamedZone

NEW_YORK = "America/New_York"


@pytest.fixture
def rewritten(read):
    def rewritten(*cells, **options):
        table = read("t|b\n" + "".join(f"{cell}|1\n" for cell in cells), "tb", **options)
        return format_times(table.times("t"), table.zone)

    return rewritten


@pytest.mark.parametrize(
    "cell",
    [
        "2024-01-31T20:30",
        "2024-01-31 20:30:00.000000000",
        "2024/1/31 20:30:00",
        "31/01/2024 20:30",
        "31.01.2024, 20.30",
        "1/31/24 8:30 PM",
        "31-JAN-24 08.30.00.000000 PM",
        "Wednesday, January 31st, 2024 at 8:30\u202fp.m.",
        "20240131T203000",
        "20240131203000",
        "45322.85417",
        "45322,854166666664",
    ],
)
def test_spellings_without_a_zone(rewritten, cell):
    assert rewritten(cell) == ["2024-01-31T20:30:00.000"]


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("2024-01-31T20:30:00.25Z", "20:30:00.250Z"),
        ("2024-01-31 20:30:00 UTC", "20:30:00.000Z"),
        ("2024-01-31 20:30:00-05", "20:30:00.000-05:00"),
        ("2024-01-31T20:30+0530", "20:30:00.000+05:30"),
        ("Wed Jan 31 2024 20:30:00 GMT-0330 (Newfoundland)", "20:30:00.000-03:30"),
        ("1706733000", "20:30:00.000Z"),
        ("1706733000250", "20:30:00.250Z"),
        ("2024-01-31 12:05 AM", "00:05:00.000"),
        ("2024-01-31 12:05 PM", "12:05:00.000"),
        ("2024-01-30 24:00", "00:00:00.000"),
    ],
)
def test_zones_and_the_ends_of_the_day(rewritten, cell, written):
    assert rewritten(cell) == [f"2024-01-31T{written}"]


@pytest.mark.parametrize(
    "cell",
    ["soon", "nan", "120", "8:30", "2024-02-30 8:30", "2024-01-31 25:00", "2024-01-31 13:00 AM"],
)
def test_what_is_no_time_is_named_with_its_line(rewritten, cell):
    with pytest.raises(InputError, match=f"line 3: t is '{cell}', which is not a date and time"):
        rewritten("2024-01-31 08:00", cell)


def test_one_row_settles_the_order_of_day_and_month_for_all(rewritten):
    assert rewritten("01/02/2024 8:00", "13/02/2024 8:00")[0].startswith("2024-02-01")
    assert rewritten("01/02/2024 8:00", "01/13/2024 8:00")[0].startswith("2024-01-02")
    assert rewritten("02/02/2024 8:00")[0].startswith("2024-02-02")


@pytest.mark.parametrize(
    ("cells", "option", "value", "first"),
    [
        (["01/02/2024 8:00"], "date_order", "dmy", "2024-02-01T08:00:00.000"),
        (["01/02/2024 8:00"], "date_order", "mdy", "2024-01-02T08:00:00.000"),
        (["24/01/31 8:00"], "date_order", "ymd", "2024-01-31T08:00:00.000"),
        (["2024-01-31 8:00 EST"], "timezone", NEW_YORK, "2024-01-31T08:00:00.000-05:00"),
        (
            ["2024-01-31 8:00Z", "2024-01-31 8:00"],
            "timezone",
            NEW_YORK,
            "2024-01-31T03:00:00.000-05:00",
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(rewritten, cells, option, value, first):
    with pytest.raises(InputError, match=f"--{option.replace('_', '-')}"):
        rewritten(*cells, set_aside=True, skip_bad_rows=True)
    assert rewritten(*cells, **{option: value})[0] == first


def test_dates_in_two_orders_are_refused(rewritten):
    with pytest.raises(InputError, match=r"line 3: .*--date-order"):
        rewritten("13/01/2024 8:00", "01/13/2024 8:00")


@pytest.mark.parametrize("cell", ["2024-01-31", "31 Jan 2024", "45322"])
def test_a_bare_date_is_midnight_only_among_times(rewritten, cell):
    assert rewritten(cell, "2024-01-31 8:00")[0] == "2024-01-31T00:00:00.000"
    with pytest.raises(InputError, match="no row has a time of day"):
        rewritten(cell)


def test_a_repeated_hour_needs_a_choice(rewritten):
    # New York's clocks went from 02:00 back to 01:00.
    cells = "2015-11-01 00:59", "2015-11-01 01:30", "2015-11-01 02:00"
    with pytest.raises(InputError, match=r"line 3: .*comes twice.*--repeated-hour"):
        rewritten(*cells, timezone=NEW_YORK)
    for hour, middle in (("first", "-04:00"), ("second", "-05:00")):
        written = rewritten(*cells, timezone=NEW_YORK, repeated_hour=hour)
        assert [time[-6:] for time in written] == ["-04:00", middle, "-05:00"]


def test_a_skipped_hour_is_no_time(rewritten):
    with pytest.raises(InputError, match="clocks skip"):
        rewritten("2015-03-08 02:30", timezone=NEW_YORK)


def test_offsets_in_a_file_are_kept_across_its_clock_change(rewritten):
    cells = ["2015-11-01T01:10:00.000-05:00", "2015-11-01T01:50:00.000-04:00"]
    assert rewritten(*cells) == cells


@given(
    st.sampled_from([(NEW_YORK, 3, 8), (NEW_YORK, 11, 1), ("Australia/Lord_Howe", 4, 5)]),
    st.lists(st.integers(-120, 300), min_size=1),
)
def test_zones_agree_with_zoneinfo_round_clock_changes(change, minutes):
    name, month, day = change
    midnight = datetime(2015, month, day, tzinfo=ZoneInfo(name))
    local = [midnight + timedelta(minutes=minute) for minute in minutes]
    local_ms = np.array([time.replace(tzinfo=None) for time in local], "datetime64[ms]")
    for fold, ms in enumerate(NamedZone(name).instants_ms(local_ms.astype(np.int64))):
        seconds = [time.replace(fold=fold).timestamp() for time in local]
        assert (ms / 1000).tolist() == seconds
        assert format_times(ms, NamedZone(name)) == [
            datetime.fromtimestamp(second, ZoneInfo(name)).isoformat(timespec="milliseconds")
            for second in seconds
        ]
