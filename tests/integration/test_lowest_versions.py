"""tripfit works with the oldest version of each library that pyproject.toml allows."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.support.deployed import DEMO
from tests.support.live import KEY, Api, ride

PROJECT = Path(__file__).parents[2]
TO_PARQUET = """
import sys
from pyarrow import csv, parquet
parquet.write_table(csv.read_csv(sys.argv[1]), sys.argv[2])
"""
WAIT_IN_VAIN = """
import sys
from tripfit.store import postgres
with postgres.postgres_engine(sys.argv[1]).connect() as connection:
    with postgres.patience(connection, 0.2):
        connection.exec_driver_sql("SELECT pg_sleep(5)")
"""


def lowest_versions():
    for text in tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]:
        requirement = Requirement(text)
        (floor,) = (it.version for it in requirement.specifier if it.operator == ">=")
        yield f"{requirement.name}=={floor}"


@pytest.fixture(scope="module")
def old_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lowest")
    (pins := folder / "pins.txt").write_text("\n".join(lowest_versions()))
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = [folder / "bin/pip", "install", "--quiet", "--constraint", pins, PROJECT]
    subprocess.run(install, check=True)
    return str(folder / "bin/python")


@pytest.fixture(autouse=True)
def _use_it(old_python, monkeypatch):
    monkeypatch.setattr(sys, "executable", old_python)  # Which is what a service is started with.
    monkeypatch.delenv("PYTHONPATH", raising=False)


def test_the_demo_and_a_parquet_file(service, tmp_path):
    service("demo", "--out", str(tmp_path)).run(900)
    requests, parquet = tmp_path / "requests.csv", tmp_path / "requests.parquet"
    subprocess.run([sys.executable, "-c", TO_PARQUET, requests, parquet], check=True)
    demo = json.loads((tmp_path / "run/summary.json").read_text())
    fleet = ["--vehicles", demo["vehicles"], "--capacity", demo["capacity"]]
    inputs = ["--map", tmp_path / "town", "--requests", parquet, *fleet]
    service("simulate", *map(str, inputs), "--out", str(tmp_path / "again")).run(900)
    assert json.loads((tmp_path / "again/summary.json").read_text())["served"] == demo["served"] > 0


def test_a_booking_through_serve(service, tmp_path):
    settings = DEMO | {"TRIPFIT_CLOCK": "replay", "TRIPFIT_OPERATOR_KEY": KEY}
    serve = service("serve", "--data", str(tmp_path / "data"), **settings).start().wait_ready(900)
    with Api(serve.url) as api:
        assert api.book(ride("r1"))["status"] == "accepted"
        for path in ("/", "/console/main.js", "/openapi.json", "/metrics", "/v1/fleet"):
            assert api.get(path).status_code == 200


def test_a_booking_through_kafka_and_postgres(deploy):
    assert deploy(**DEMO).api.book(ride("r1"))["status"] == "accepted"


def test_a_silent_database_is_given_up(database_url):
    command = [sys.executable, "-c", WAIT_IN_VAIN, database_url]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "The database was silent for 0.2 s" in done.stderr
