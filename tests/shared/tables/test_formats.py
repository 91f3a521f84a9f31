from datetime import UTC, date, datetime, time

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tripfit.errors import InputError
from tripfit.tables import decoding, format_times


def times(table, column):
    return format_times(table.times(column), table.zone)


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()  # Its first sheet stays empty.
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for row in cells:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.fixture
def parquet(tmp_path):
    def save(**columns):
        pq.write_table(pa.table(columns), tmp_path / "table.parquet", row_group_size=1)
        return tmp_path / "table.parquet"

    return save


@pytest.mark.parametrize("block_chars", [1, 1000])
def test_json_objects_may_differ_in_keys_and_nest(read, monkeypatch, block_chars):
    monkeypatch.setattr(decoding, "BLOCK_CHARS", block_chars)
    content = '{"a": 12345678901234567890}\n\n{"p": {"x": 1.5}, "A": "007"}\n{"a": 1, "p_x": null}'
    table = read(content, ["a", "p_x"])
    assert table.texts("a") == ["12345678901234567890", "007", "1"]
    assert table.numbers("p_x", 0).tolist() == [0, 1.5, 0]
    assert table.lines.tolist() == [1, 3, 4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"a": 1, "b": 2}\n{"a": 1,\n{"a": 1, "b": 2}\n', "line 2: .*not a JSON object"),
        ('{"a": 1, "b": 2}\n{"a": 1, "b', "line 2: .*truncated"),
        ('{\n"a": 1\n}\n', "one whole object on each line"),
        ('[\n {"a": 1, "b": 2}\n]\n', "one JSON array"),
        ('# export\n{"a": 1}\n', "no column 'b' among 'a'"),
    ],
)
def test_broken_json_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_parquet_keeps_types_nulls_and_nested_fields(read, parquet):
    path = parquet(
        a=pa.array(["007", "x"]).dictionary_encode(),
        b=[0.1 + 0.2, None],
        t=pa.array([datetime(2024, 1, 31, 8, 0, 0, 123456)] * 2, pa.timestamp("ns")),
        p=[{"x": 2**62, "y": 0}, {"x": 7, "y": 0}],
    )
    table = read(path, ["a", "b", "t", "p_x"])
    assert table.texts("a") == ["007", "x"]
    assert table.numbers("b", -1).tolist() == [0.1 + 0.2, -1]
    assert times(table, "t") == ["2024-01-31T08:00:00.123"] * 2
    assert table.texts("p_x") == [str(2**62), "7"]


@pytest.mark.parametrize("zone", ["Europe/Paris", "+01:00"])
def test_parquet_times_are_written_in_the_zone_it_declares(read, parquet, zone):
    path = parquet(t=pa.array([datetime(2024, 1, 31, 8, tzinfo=UTC)], pa.timestamp("s", zone)))
    assert times(read(path, "t"), "t") == ["2024-01-31T09:00:00.000+01:00"]


def test_a_parquet_column_of_lists_is_refused(read, parquet):
    with pytest.raises(InputError, match="'a' has the type 'list"):
        read(parquet(a=[[1]], b=[2]))


def test_excel_rows_keep_their_numbers_below_a_margin_and_a_title(read, workbook):
    rows = [
        [],
        [None, "Trips"],
        [None, "a", "t"],
        [None, 7, datetime(2024, 1, 31)],
        [],
        [None, "007", datetime(2024, 1, 31, 8, 30, 1)],
    ]
    table = read(workbook(Notes=[["hello"]], Trips=rows), "at")
    assert table.texts("a") == ["7", "007"]
    assert times(table, "t") == ["2024-01-31T00:00:00.000", "2024-01-31T08:30:01.000"]
    assert table.lines.tolist() == [4, 6]


def test_excel_dates_and_times_in_two_columns_are_joined(read, workbook):
    table = read(workbook(Trips=[["d", "t"], [date(2024, 1, 31), time(8, 30)]]), "dt")
    assert format_times(table.times("t", date_column="d"), None) == ["2024-01-31T08:30:00.000"]


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=1+1", "#FORMULA")])
def test_a_failed_excel_cell_is_not_taken_for_a_blank(read, workbook, cell, shown):
    path = workbook(Trips=[[], [None, "a", "b"], [None, 1, cell]])
    with pytest.raises(InputError, match=f"row 3: b is '{shown}"):
        read(path).numbers("b", 0)


def test_two_sheets_with_the_columns_need_a_choice(read, workbook):
    path = workbook(Mon=[["a", "b"], [1, 2]], Tue=[["a", "b"], [3, 4]])
    with pytest.raises(InputError, match=r"'Mon', 'Tue'.*--sheet"):
        read(path)
    with pytest.raises(InputError, match="no sheet 'Wed'"):
        read(path, sheet="Wed")
    assert read(path, sheet="Tue").texts("a") == ["3"]


def test_a_stray_cell_far_outside_the_table_is_refused_before_loading(read, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ100000"] = "a"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="reaches ZZ100000"):
        read(tmp_path / "book.xlsx")


def test_damaged_text_in_parquet_is_refused(read, parquet):
    with pytest.raises(InputError, match="truncated or damaged"):
        read(parquet(a=pa.array([b"\xa2"]).view(pa.string()), b=[2])).numbers("a")
