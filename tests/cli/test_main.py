"""What every command does about repeated options, warnings and memory."""

import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from tests.support.driver import Ride
from tests.support.networks import line
from tests.support.runs import command, write_rides
from tripfit_cli.commands import simulate
from tripfit_routing.maps import folder, save_map

INPUTS = "--map map --requests day.csv"
STORE = "--kafka localhost:1 --database-url sqlite:///db"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(line(), "map")
    write_rides(Path("day.csv"), line(), [Ride("a", 1, 3)])


def add_column(name, heading):
    header, *rows = Path(name).read_text().splitlines()
    Path(name).write_text("\n".join([f"{header},{heading}", *(f"{it},1" for it in rows), ""]))


def in_new_process(arguments, before="pass"):
    program = f"{before}; from tripfit_cli.main import main; main()"
    words = [sys.executable, "-c", program, *arguments.split()]
    return subprocess.run(words, capture_output=True, text=True, check=False, timeout=120)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "sweep --requests a --requests b",
            "--requests is given twice. Only 'b' counts, and not 'a'.",
        ),
        ("sweep --vehicles 1,2 --vehicles=3", "--vehicles is given twice"),
        ("simulate --rebalance --no-rebalance", "Both --rebalance and --no-rebalance"),
        ("check run --map a --map a --map b", "Only 'b' counts, and not 'a'"),
        ("run sorter --port 1 --port 2", "Only '2' counts"),
        ("run api --operator-key hush --operator-key hushed", "twice, with different values"),
    ],
)
def test_an_option_given_twice_with_different_values_is_named(capsys, arguments, words):
    command(*arguments.split())  # It goes on, and fails for what it lacks.
    warning, _ = capsys.readouterr().err.splitlines()
    assert words in warning
    assert "hush" not in warning


def test_of_an_option_given_twice_the_last_counts(capsys):
    assert command(*f"simulate {INPUTS} --vehicles 1 --capacity 4 --vehicles 2".split()) == 0
    printed = capsys.readouterr()
    assert printed.err == "tripfit: --vehicles is given twice. Only '2' counts, and not '1'.\n"
    assert " of 2 used" in printed.out


def test_an_option_given_twice_with_one_value_is_taken(capsys):
    twice = "--requests ./day.csv --window 60 --window 60.0 --no-cutoff --no-cutoff"
    columns = "--column passengers= --column wheelchairs="
    assert command(*f"simulate {INPUTS} --vehicles 1 --capacity 4 {twice} {columns}".split()) == 0
    assert capsys.readouterr().err == ""


def test_unused_columns_are_named_on_the_terminal_in_the_summary_and_in_the_report(capsys):
    Path("vans.csv").write_text("id,seats,shift_strat\nx,4,06:00\n")
    Path("events.csv").write_text("time,id,kind,why\n2040-01-01 08:00Z,x,breakdown,tyre\n")
    add_column("day.csv", "<b>trips")
    add_column("map/edges.csv", "oneway")
    assert (
        command(*f"simulate {INPUTS} --fleet vans.csv --events events.csv --out run".split()) == 0
    )
    assert capsys.readouterr().err.splitlines() == [
        "tripfit: day.csv: this column is not used: '<b>trips'.",
        "tripfit: vans.csv: this column is not used: 'shift_strat' (did you mean shift_start?).",
        f"tripfit: {Path('map/edges.csv')}: this column is not used: 'oneway'.",
        "tripfit: events.csv: this column is not used: 'why'.",
    ]
    assert json.loads(Path("run/summary.json").read_text())["unread_columns"] == {
        "day.csv": {"<b>trips": None},
        "vans.csv": {"shift_strat": "shift_start"},
        "edges.csv": {"oneway": None},
        "events.csv": {"why": None},
    }
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert "<b>&lt;b&gt;trips</b>" in page
    assert "(did you mean shift_start?)" in page

    # Read back, only the wished time is worth a word: pickup_time is now the time as driven.
    again = "--requests run/trips.csv --events run/trouble.csv --fleet vans.csv"
    assert command(*f"simulate --map map {again}".split()) == 0
    [only] = (it for it in capsys.readouterr().err.splitlines() if it.startswith("tripfit: run"))
    assert only.endswith("this column is not used: 'requested_time'.")


def test_any_warning_of_tripfits_own_is_one_plain_line(monkeypatch, capsys):
    def warn(*_):
        warnings.warn_explicit("Two\nlines.", UserWarning, folder.__file__, 1)
        raise MemoryError

    monkeypatch.setattr(simulate, "read_trips", warn)
    assert command(*f"simulate {INPUTS} --vehicles 1 --capacity 4".split()) == 2
    warning, failure = capsys.readouterr().err.splitlines()
    assert warning == "tripfit: Two lines."
    assert failure.startswith("tripfit: There is not enough memory.")


def test_a_service_logs_the_unused_columns_of_its_fleet():
    Path("vans.csv").write_text("id,seats,colour\nx,4,red\n")
    done = in_new_process(f"run routing --map map --fleet vans.csv --booking prebooked {STORE}")
    logged = json.loads(done.stderr.splitlines()[0])
    assert logged["level"] == "warning"
    assert logged["message"] == "vans.csv: this column is not used: 'colour'."


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
def test_a_million_vehicles_under_a_cap_of_3_gb_are_refused_in_one_line():
    cap = "import resource; resource.setrlimit(resource.RLIMIT_AS, (3_072_000_000,) * 2)"
    done = in_new_process(f"simulate {INPUTS} --vehicles 1000000 --capacity 4", cap)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "vehicles is 1,000,000, over the limit of" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        (f"sweep {INPUTS} --vehicles 1,101 --capacity 4", "100 that"),
        (f"simulate {INPUTS} --fleet vans.csv", "100 rows"),
        ("serve --map map --vehicles 43", "42 that"),
        (f"run routing --map map --fleet vans.csv {STORE}", "42 rows"),
    ],
)
def test_every_command_refuses_a_fleet_that_does_not_fit(monkeypatch, capsys, arguments, limit):
    # A vehicle takes 1,700 bytes in a simulation, and 4,000 in a service.
    for module in ("tripfit.tables.reader", "tripfit_simulator.day.fleet_size"):
        monkeypatch.setattr(f"{module}.room_bytes", lambda: 170_000)
    Path("vans.csv").write_text("id,seats\n" + "".join(f"v{it},4\n" for it in range(101)))
    assert command(*arguments.split()) == 2
    [only] = capsys.readouterr().err.splitlines()
    assert f"over the limit of {limit}" in only
