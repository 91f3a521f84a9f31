import gzip
import io
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tripfit.errors import InputError
from tripfit.tables import decoding, limits

TABLE = b"a,b\n1,2\n"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def parquet():
    pq.write_table(pa.table({"a": [1], "b": [2]}), file := io.BytesIO())
    return file.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active.append([1, 2])
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("name", ["may/t.csv", "t.csv.gz", "t.parquet", "t.xlsx"])
def test_the_one_table_in_an_archive_is_read(read, name):
    kinds = {"csv": TABLE, "gz": gzip.compress(TABLE), "parquet": parquet(), "xlsx": workbook()}
    files = {"README.txt": "Hello", "__MACOSX/._t.csv": b"\0\5", name: kinds[name.split(".")[-1]]}
    assert read(zipped(files)).texts("b") == ["2"]


def test_several_tables_in_an_archive_need_a_choice(read):
    content = zipped({"1.csv": TABLE, "2.csv": "a,b\n3,4\n"})
    with pytest.raises(InputError, match=r"holds '1\.csv', '2\.csv'.*--sheet"):
        read(content)
    assert read(content, sheet="2.csv").texts("b") == ["4"]


@pytest.mark.parametrize("kind", ["zip", "gzip"])
def test_a_file_that_unpacks_beyond_reason_is_refused(read, monkeypatch, kind):
    monkeypatch.setattr(limits, "ANY_PACKING_UP_TO_BYTES", 100_000)
    monkeypatch.setattr(decoding, "BLOCK_CHARS", 10_000)
    text = TABLE + b"1,2\n" * 100_000
    with pytest.raises(InputError, match="over the limit of 200 times its size"):
        read(zipped({"t.csv": text}) if kind == "zip" else gzip.compress(text))
