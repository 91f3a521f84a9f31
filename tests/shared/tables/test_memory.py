import sys

import pytest

from tripfit.errors import InputError
from tripfit.tables import memory, reader


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's files")
@pytest.mark.parametrize(
    ("line", "file", "room_kb"),
    [
        ("0::/pod/box", "pod/memory.max", 900),
        ("4:memory:/box", "memory/box/memory.limit_in_bytes", 900),
        ("0::/box", "other/memory.max", 4900),
    ],
)
def test_room_is_the_tightest_limit_less_what_is_held(tmp_path, monkeypatch, line, file, room_kb):
    files = {"meminfo": "MemTotal: 5000 kB", "self/status": "RssAnon: 100 kB", "self/cgroup": line}
    for name, text in (files | {file: "1024000", "memory.max": "max"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.room_bytes() == room_kb * 1024


def test_more_rows_than_fit_in_memory_are_refused(read, monkeypatch):
    monkeypatch.setattr(reader, "room_bytes", lambda: 15_000)  # At 150 bytes a row.
    assert len(read("a,b\n" + "1,2\n" * 99)) == 99
    with pytest.raises(InputError, match="over the limit of 100 rows that fit"):
        read("a,b\n" + "1,2\n" * 101)
