"""The demo, and the examples that build on its files."""

import json
import runpy
from contextlib import chdir
from pathlib import Path

import pytest

from tests.support.runs import command
from tripfit.messages import Reason
from tripfit_simulator import check_run

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


@pytest.fixture(scope="module", autouse=True)
def after_the_demo(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("examples")):
        assert command("demo") == 0
        yield


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_the_demo_serves_most_of_its_morning_and_passes_the_check():
    assert summary("out/demo/run")["served_pct"] > 80
    assert check_run("out/demo/town", "out/demo/run") == []


def test_simulate_from_python(capsys):
    runpy.run_path(EXAMPLES / "simulate_from_python.py", run_name="__main__")
    assert capsys.readouterr().out == f"Served {summary('out/my-run')['served_pct']:.1f}%\n"
    assert check_run("out/demo/town", "out/my-run") == []


def test_the_example_flows_between_the_demos_zones(capsys):
    files = "--zones", EXAMPLES / "zones.geojson", "--flows", EXAMPLES / "flows.csv"
    assert command("demand", "--map", "out/demo/town", *files, "--out", "out/day.csv") == 0
    assert "8,700 trips in 8 of 8 rows" in capsys.readouterr().out


def test_own_measure_from_python(capsys):
    runpy.run_path(EXAMPLES / "own_measure.py", run_name="__main__")
    weights = dict(line.split(": ") for line in capsys.readouterr().out.splitlines())
    assert list(weights) == ["detour", "pocket", "reward", "nearby"]
    assert float(weights["nearby"]) > 1 / 4


def test_own_measure_from_the_command_line(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    line = (
        "simulate --map out/demo/town --requests out/demo/requests.csv --vehicles 20 --capacity 4 "
        "--measures cost,own_measure:nearby --out out/own"
    )
    assert command(*line.split()) == 0
    assert list(summary("out/own")["weights"]) == ["cost", "nearby"]


@pytest.mark.parametrize(
    ("page", "example"),
    [("method.md", "own_measure.py"), ("simulating.md", "simulate_from_python.py")],
)
def test_a_page_shows_its_example_as_it_is_run(page, example):
    _, _docstring, code = (EXAMPLES / example).read_text().split('"""', 2)
    assert f"```python\n{code.lstrip()}```" in (EXAMPLES.parent / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("reason", Reason)
def test_the_manual_says_what_to_do_about_each_rejection(reason):
    rows = (EXAMPLES.parent / "method.md").read_text(encoding="utf-8").splitlines()
    assert any(f"`{reason}`" in row.split("|")[1] for row in rows if row.startswith("|"))
