import pytest

from tripfit.errors import InputError


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("-.5", -0.5),
        ("+1e3", 1000),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("\u221273.9°", -73.9),
        ("\uff14\uff10.5", 40.5),
    ],
)
@pytest.mark.filterwarnings("ignore:.*whose point is taken as")
def test_spellings(read, cell, value):
    assert read(f"a;b\n{cell};1\n").numbers("a").tolist() == [value]


@pytest.mark.parametrize("cell", ["abc", "nan", "inf", "1e999", "1,2,3", "0x10", "12 km", "(5)"])
def test_what_is_no_number_is_named_with_its_line(read, cell):
    with pytest.raises(InputError, match=r"line 3: a is '.+', which is not a number"):
        read(f"a;b\n1;1\n{cell};1\n").numbers("a")


@pytest.mark.parametrize(
    ("rows", "value"),
    [
        ("1,234;1\n5,5;1", 1.234),
        ("1,234;1\n5.5;1", 1234),
        ("1,234;5,5", 1.234),
        ("1,234;5.5", 1234),
        ("1.234;5,5", 1234),
        ("1.234;5,5\n5.5;1", 1.234),
    ],
)
def test_other_cells_settle_whether_a_mark_is_decimal(read, rows, value):
    assert read(f"a;b\n{rows}\n").numbers("a")[0] == value


def test_a_mark_that_nothing_settles_is_refused_unless_the_column_is_small(read):
    with pytest.raises(InputError, match=r"'1,234'.*thousands"):
        read("a;b\n1,234;1\n").numbers("a")
    assert read("a;b\n1,234;1\n").numbers("a", small=True).tolist() == [1.234]


def test_integers_may_be_written_as_floats_but_must_be_whole(read):
    table = read("a,b\n2.0,2.5\n")
    assert table.integers("a").tolist() == [2]
    with pytest.raises(InputError, match=r"'2\.5', which is not a whole number"):
        table.integers("b")


def test_a_blank_is_an_error_unless_there_is_a_default(read):
    table = read("a,b\n,1\nNULL,1\n3,1\n")
    assert table.integers("a", 9).tolist() == [9, 9, 3]
    with pytest.raises(InputError, match="line 2: a is blank"):
        table.integers("a")
