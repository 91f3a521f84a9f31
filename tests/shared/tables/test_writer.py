import csv
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripfit.tables import write_csv


def test_numbers_text_and_blanks(tmp_path):
    columns = {
        "id": ["007", "=1+1", 'é, "b"'],
        "lon": np.array([-73.9855335, np.nan, 2.0]),
        "count": np.arange(6)[::2] - 2,
        "mixed": [None, -1.5, "-A1"],
    }
    write_csv(tmp_path / "out.csv", columns)
    assert (tmp_path / "out.csv").read_bytes().decode() == (
        'id,lon,count,mixed\n007,-73.9855335,-2,\n\'=1+1,,0,-1.5\n"é, ""b""",2,2,\'-A1\n'
    )


@given(st.lists(st.text("=+-@'\";, \t\r\n1a", max_size=5), unique=True))
def test_no_text_becomes_a_formula_and_none_become_alike(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "texts.csv"
    write_csv(path, {"text": texts})
    with path.open(newline="", encoding="utf-8") as file:
        cells = [cell for (cell,) in csv.reader(file)][1:]
    assert len(set(cells)) == len(texts)
    assert [cell.replace("'", "") for cell in cells] == [text.replace("'", "") for text in texts]
    for cell in cells:
        assert re.fullmatch(r"-1+", cell) or not re.search(r"(^|[;\t\r\n]) *[-=+@]", cell)


def test_long_columns_are_written_whole(tmp_path):
    write_csv(tmp_path / "out.csv", {"n": np.arange(120_000)})
    assert (tmp_path / "out.csv").read_text().split() == ["n", *map(str, range(120_000))]


def test_columns_of_different_lengths_are_a_bug(tmp_path):
    with pytest.raises(ValueError, match="one length"):
        write_csv(tmp_path / "out.csv", {"a": [1], "b": []})
