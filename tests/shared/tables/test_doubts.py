"""Cells that could be misread: thousands, seconds since midnight, and words for nothing."""

import warnings

import pytest

from tripfit.errors import InputError
from tripfit.tables import format_times


def column(cells, separator=";"):
    return f"a{separator}b\n" + "".join(f"{cell}{separator}x\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "separator"),
    [("300 1.200", ";"), ("300 1.200", ","), ("300 1.200", "\t"), ("1.200", ";"), ("5 1.234", ";")],
)
def test_a_point_that_may_separate_thousands_is_refused(read, cells, separator):
    with pytest.raises(InputError, match=r"a is '1\.2\d\d'.*thousands.*like 1200 or 1\.2"):
        read(column(cells.split(), separator)).numbers("a")


@pytest.mark.parametrize("cells", ["1.200", "300 1.234"])
def test_a_point_that_is_likely_decimal_is_read_with_a_warning(read, cells):
    with pytest.warns(UserWarning, match="point is taken as decimal"):
        assert read(column(cells.split(), ",")).numbers("a")[-1] < 2


@pytest.mark.parametrize("cells", ["300 1.200 0.5", "1.200 1200.000", "1.200 " * 10])
def test_a_point_that_its_column_shows_to_be_decimal_is_read_in_silence(read, cells):
    with warnings.catch_warnings(action="error"):
        values = read(column(cells.split())).numbers("a")
    assert values.tolist() == [float(cell) for cell in cells.split()]


@pytest.mark.parametrize(
    "cells",
    [
        "57650.64 57661.27 57744.04",
        "57650.64",
        "43200.5 43260.0 43415.5",
        "40000.123456 40011.654321 40025.5",
        "36000 36060 36120",
        "194 217 305",
        "30000.5 45000.25 80000.75",
        " ".join(f"{40000 + tenth / 10:.1f}" for tenth in range(600)),
    ],
    ids=lambda cells: cells[:20],
)
def test_seconds_since_midnight_are_not_taken_for_days(read, cells):
    with pytest.raises(InputError, match=r"line 2: .*seconds or minutes since midnight"):
        read(column(cells.split()), set_aside=True, skip_bad_rows=True).times("a")


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        ("45322.35417 45400.35417", "2024-04-18T08:30"),
        ("45322.375 45323.5", "2024-02-01T12:00"),
        ("45322.35 45322.36", "2024-01-31T08:38"),
        ("57650.354166666664", "2057-11-01T08:30"),
    ],
)
def test_a_spreadsheets_days_are_still_read(read, cells, last):
    assert format_times(read(column(cells.split())).times("a"), None)[-1].startswith(last)


@pytest.mark.parametrize("word", ["NaN", "nan", "None", "N/A", "<NA>", "-"])
def test_a_word_for_nothing_is_a_blank_in_an_optional_column(read, word):
    assert read(column(["2.0", word])).integers("a", 1).tolist() == [2, 1]
