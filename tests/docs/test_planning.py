"""The planning page's commands, on the files that its figures come from."""

import re
from pathlib import Path

import pytest

from tests.support.runs import command

PAGE = Path(__file__).parents[2] / "docs" / "planning.md"
FILES = {
    "flows.csv": "od.csv",
    "zones.geojson": "zones.geojson",
    "roads.geojson": "road_network.geojson",
}


@pytest.mark.slow
def test_three_files_give_a_fleet_with_its_spread_and_a_cost(
    data_dir, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    for name, source in FILES.items():
        Path(name).symlink_to(data_dir / "planning" / f"edinburgh_{source}")
    text = PAGE.read_text("utf-8").replace("\\\n", "")
    demand, sweep, simulate = map(str.split, re.findall(r"^[$ ]+tripfit (.*)", text, re.MULTILINE))
    assert command(*demand) == 0
    for later in sorted(Path("out/days").iterdir())[3:]:  # To be quick.
        later.unlink()
    assert command(*sweep, "--jobs", 1) == command(*simulate) == 0
    assert command("check", "--map", "roads.geojson", "out/run") == 0
    found = re.search(
        r"draw needs .*\n.*\n  8 seats: a fleet of (\d+), at (\S+) per trip \((\S+) to (\S+)\)",
        capsys.readouterr().out,
    )
    vehicles, cost, low, high = map(float, found.groups())
    assert 8 <= vehicles <= 14
    assert 6 < low < cost < high < 11
