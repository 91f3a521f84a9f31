import csv
import gzip
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tripfit.errors import InputError
from tripfit.tables import Column, decoding, limits, read_table

CLEAN = "a,b\nZoë,1.5\n007,-2\n"
reusing_fixtures = settings(suppress_health_check=list(HealthCheck))


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (CLEAN, [2, 3]),
        (gzip.compress(CLEAN.encode(), mtime=0), [2, 3]),
        *((CLEAN.encode(name), [2, 3]) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        (CLEAN.replace("\n", "\r\n"), [2, 3]),
        (CLEAN.replace("\n", "\r"), [2, 3]),
        (CLEAN.replace(",", "\t"), [2, 3]),
        (CLEAN.rstrip(), [2, 3]),
        ("sep=;\na;b\nZoë;1,5\n007;-2\n", [3, 4]),
        ("Trips, all of them\n\n A , B \n\nZoë, 1.5\n  \n007, -2\n,\n", [5, 7]),
        ("b,a,\n1.5,Zoë\n-2,007,,,\n", [2, 3]),
        ('"a","b","long\nnote"\n"Zoë","1.5","two,\n""lines"""\n"007","-2",""\n', [3, 5]),
    ],
)
def test_each_layout_gives_the_same_cells_and_their_true_lines(read, content, lines):
    table = read(content)
    assert table.texts("a") == ["Zoë", "007"]
    assert table.numbers("b").tolist() == [1.5, -2]
    assert table.lines.tolist() == lines


@reusing_fixtures
@given(
    st.lists(st.tuples(*[st.text('xé,;" \n', max_size=4).map(lambda t: f"x{t}x")] * 2), max_size=9),
    st.sampled_from(",;\t|"),
    st.integers(5, 40),
)
def test_what_csv_writes_is_read_back_wherever_blocks_end(read, monkeypatch, rows, mark, block):
    monkeypatch.setattr(decoding, "BLOCK_CHARS", block)
    text = io.StringIO()
    writer, lines = csv.writer(text, delimiter=mark), []
    for row in [("a", "b"), *rows]:
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow(row)
    table = read(text.getvalue())
    assert list(zip(table.texts("a"), table.texts("b"), strict=True)) == rows
    assert table.lines.tolist() == lines[1:]


@reusing_fixtures
@given(st.lists(st.sampled_from([*',;"\n\r {}:.-1é', "a,b\n", "2024-01-31 8:00", '{"a":1,"b":2}'])))
def test_any_text_is_read_or_refused_in_one_line(read, pieces):
    message = ""
    try:
        table = read("".join(pieces), set_aside=True, skip_bad_rows=True)
        table.times("a"), table.numbers("b")
        assert table.usable.sum() + len(table.unusable) == len(table)
    except InputError as error:
        message = str(error)
    assert "\n" not in message


def test_a_legacy_encoding_matters_only_in_cells_that_are_read(read):
    content = "a,b,note\nx,1,café\nZoë,2,\n".encode("cp1252")
    assert read(content).numbers("b").tolist() == [1, 2]
    with pytest.raises(InputError, match=r"line 3: a is 'Zo.'.*--encoding"):
        read(content).texts("a")
    assert read(content, encoding="cp1252").texts("a") == ["x", "Zoë"]


def test_a_replacement_character_in_sound_utf8_is_ordinary_text(read):
    assert read("a,b\n\ufffd,1\n").texts("a") == ["\ufffd"]


def test_a_name_beats_an_alias_and_a_mapping_beats_both(tmp_path, read):
    table = read("x,a,b\n1,2,3\n", columns={"a": "X"})
    assert table.texts("a") == ["1"]
    columns = [Column("a", ("x",)), Column("c", ("y", "b")), Column("d", required=False)]
    table = read_table(tmp_path / "table.csv", columns)
    assert (table.texts("a"), table.texts("c"), "d" in table) == (["2"], ["3"], False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("title\na;c\n1;2\n", "line 2: there is no column 'b' among 'a', 'c'.*--column b=NAME"),
        ("a,b,B\n1,2,3\n", "'b', 'B' could each be b"),
        ("a,b\n1,2\n1,2,3\n", "line 3: the row has more fields"),
        ('a,b\n1,2\n"3,4\n5,6\n"7",8\n', "line 3: a quote is out of place"),
        ("a,b\n1,2\n\0\0\0", "line 3: .*zero bytes"),
        ("a,b\n1,2\n3", "line 3: .*truncated.*1 of 2 fields"),
        ('a,b\n1,2\n3,"4', "line 3: .*truncated"),
        ("a,b\n" + "1,-73.9855\n" * 10 + "1,-73", "line 12: .*truncated.*'-73'"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-6], "truncated"),
        (b"PAR1 and no more", "truncated"),
        (b"PK\x03\x04 and no more", "truncated"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_short_rows_end_in_blanks_unless_they_are_rare(read):
    assert read("a,b\n1\n2,3\n").numbers("b", 0).tolist() == [0, 3]
    with pytest.raises(InputError, match="line 2: the row has fewer fields"):
        read("a,b\n1\n" + "2,3\n" * 100)


def test_messages_offer_no_option_to_a_caller_that_takes_none(tmp_path):
    (tmp_path / "nodes.csv").write_text("x\n1\n")
    with pytest.raises(InputError, match=r"among 'x'\. Add or rename it\.$"):
        read_table(tmp_path / "nodes.csv", [Column("lat")])


@pytest.mark.parametrize("name", ["absent.csv", ""])
def test_a_path_that_is_no_file_is_refused(read, tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("MAX_ROWS", "100 rows"), ("MAX_BYTES", "GB"), ("MAX_LINE_CHARS", "100 characters")],
)
def test_limits_count_what_is_inside_a_gzip_file(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 100)
    monkeypatch.setattr(decoding, "BLOCK_CHARS", 10)
    with pytest.raises(InputError, match=f"over the limit of .*{message}"):
        read(gzip.compress(b"a,b\n" + b"1,2\n" * 200 + b"3" * 200))


def test_a_file_far_past_the_limit_is_refused_from_its_start(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 50_000)
    monkeypatch.setattr(decoding, "BLOCK_CHARS", 10_000)
    monkeypatch.setattr(decoding, "_FORECAST_AFTER_CHARS", 0)
    # Reading on to row 50,000 would meet the zero byte first.
    with pytest.raises(InputError, match="over the limit"):
        read("a,b\n" + "1,2\n" * 20_000 + "\0" + "1,2\n" * 80_000)
    assert len(read("a,b\n" + "1,2\n" * 49_000)) == 49_000
