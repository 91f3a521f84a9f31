import pytest

from tripfit.tables import Column, ReadOptions, read_table


@pytest.fixture
def read(tmp_path):
    """Read text, bytes or a file as a table with the one-letter columns in `names`."""

    def read(content, names="ab", *, set_aside=False, **options):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "table.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, map(Column, names), ReadOptions(**options), set_aside=set_aside)

    return read
