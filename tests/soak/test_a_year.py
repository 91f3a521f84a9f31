"""The services of `tripfit serve` through a year of the wall clock, which the test sets."""

import gc
import logging
import random
import sqlite3
import sys
import tracemalloc
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import tripfit
import tripfit_cli
from tests.support.coverage import around
from tests.support.live import eventually, on_a_line, point, ride, serving
from tripfit.messages.notices import FINISHED
from tripfit.times import DAY_MS, to_ms
from tripfit_cli.embedded import DATABASE_FILE

SOURCES = tuple(str(Path(it.__file__).parents[1]) for it in (tripfit, tripfit_cli))
ZONE = ZoneInfo("Europe/Berlin")  # Its clocks change on 31 March and 27 October 2030.
HOURS = "Mo-Su 06:00-22:00; Aug 1-31 off"
KEEP_DAYS = 7
# One restart is on the day of a clock change, and one in the closure, when demand has all but gone.
STARTS = [date(2030, *it) for it in ((1, 1), (2, 10), (3, 31), (6, 5), (8, 16))]
END = date(2031, 1, 1)
WATCHED_FROM = date(2030, 10, 1)  # By then, the last process has filled its caches.


class Year:
    """Riders and drivers. It keeps nothing for each request, or it would be the leak."""

    def __init__(self, folder):
        self.folder, self.rng = folder, random.Random(1)
        self.now = datetime.combine(STARTS[0], time(), ZONE)
        self.api, self.counts, self.yesterdays = None, Counter(), []

    def time_ns(self):
        return to_ms(self.now) * 1_000_000

    def live_through(self, day):
        def at(hour, minute):
            self.now = max(self.now, datetime.combine(day, time(hour, minute), ZONE))

        rng, booked = self.rng, []
        at(5, 59)
        self.ask()
        for name in self.yesterdays:
            assert self.api.read(f"/v1/requests/{name}")["state"] in FINISHED
        at(6, 0)
        booked += self.ask()
        at(rng.randint(7, 19), rng.randrange(60))
        for _ in range(3):  # Close together, so that they share vehicles or find none.
            self.now += timedelta(seconds=rng.randint(1, 60))
            booked += self.ask(**self.some_terms())
        if booked:
            self.meddle_with(booked[-1])
        at(22, 0)
        self.ask()
        self.yesterdays = booked

    def some_terms(self):
        soon = (self.now + timedelta(minutes=self.rng.randint(20, 60))).isoformat()
        flexible = {"arrive_by": soon, "dropoff_window_s": 1800}
        limited = {"window_s": 900, "max_ride_s": 600}
        return self.rng.choice([{}, {}, {"pickup_time": soon}, flexible, limited])

    def ask(self, **terms):
        """Require a decision that follows the opening hours. Return the id, if it is accepted."""
        self.counts["requests"] += 1
        name, ends = f"r{self.counts['requests']}", self.rng.sample(range(10), 2)
        decision = self.api.book(ride(name, *ends, at_s=None, **terms))
        is_open = 6 <= self.now.hour < 22 and self.now.month != 8
        assert (decision.get("reason") != "outside_opening_hours") == is_open, self.now
        self.counts[decision["status"]] += 1
        return [name] if decision["status"] == "accepted" else []

    def meddle_with(self, name):
        told = self.api.read(f"/v1/requests/{name}")
        kind = self.rng.choice(["cancel", "no_show", "boarded", "delay", "position"])
        if kind == "cancel":
            response = self.api.command("DELETE", f"/v1/requests/{name}")
        else:
            details = {"delay": {"delay_s": 400}, "position": {"position": point(4)}}
            report = {"kind": kind} | details.get(kind, {"request_id": name})
            path = f"/v1/vehicles/{told['vehicle_id']}/reports"
            response = self.api.command("POST", path, json=report)
        assert response.is_success or response.status_code == 409, response.text
        self.counts[kind] += response.is_success

    def query(self, sql, *values):
        with closing(sqlite3.connect(self.folder / DATABASE_FILE, timeout=30)) as store:
            return [row[0] for row in store.execute(sql, values)]

    def measure_store(self):
        """Return its rows and bytes, once retention has caught up."""
        old = "SELECT 1 FROM requests WHERE finished_ms < ?", to_ms(self.now) - KEEP_DAYS * DAY_MS
        eventually(lambda: not self.query(*old))
        tables = self.query("SELECT name FROM sqlite_master WHERE type = 'table'")
        rows = sum(self.query(f"SELECT count(*) FROM {name}")[0] for name in tables)  # noqa: S608
        return rows, self.query("PRAGMA page_count")[0] * self.query("PRAGMA page_size")[0]


def held_bytes():
    """Return what tripfit's own lines have allocated and still hold, and what all have."""
    gc.collect()
    sys._clear_type_cache()  # noqa: SLF001 - it keeps the names of methods that C code has called
    files = tracemalloc.take_snapshot().statistics("filename")
    own = [it for it in files if it.traceback[0].filename.startswith(SOURCES)]
    return sum(it.size for it in own), sum(it.size for it in files)


@pytest.fixture
def year(tmp_path, monkeypatch):
    year = Year(tmp_path)
    monkeypatch.setattr("tripfit.times.time_ns", year.time_ns)
    monkeypatch.setattr("tripfit_scheduler.service._FORGET_S", 0.1)
    yield year
    tracemalloc.stop()


@pytest.mark.slow
def test_an_area_decides_for_a_year_in_bounded_space(year, caplog):
    coverage = around((0, 9), opening_hours=HOURS, timezone=ZONE.key)
    plan = replace(on_a_line(3, rebalance=True, reoptimise=True, boarding_s=20), coverage=coverage)
    stores, memories = [], []
    for start, end in pairwise([*STARTS, END]):
        with serving(year.folder, plan, clock="wall", keep_days=KEEP_DAYS) as year.api:
            for day in (start + timedelta(k) for k in range((end - start).days)):
                if day == WATCHED_FROM:
                    tracemalloc.start()
                year.live_through(day)
                if day.weekday() == 0:
                    stores.append(year.measure_store())
                    if tracemalloc.is_tracing():
                        memories.append(min(held_bytes(), held_bytes()))  # Not amid a save.

    assert [it for it in caplog.records if it.levelno >= logging.ERROR] == []
    assert year.counts["accepted"] + year.counts["rejected"] == 365 * 6
    assert year.counts["accepted"] > 1000
    assert all(year.counts[it] > 10 for it in ("cancel", "no_show", "delay", "position"))
    # A week adds about 70 rows, so without retention there would be thousands.
    rows, sizes = zip(*stores, strict=True)
    assert max(rows) < 1.5 * max(rows[:4])
    assert max(sizes) < 1.5 * max(sizes[:4])
    # Over 300 requests lie between these weeks. The libraries' caches swing by about 80 kB.
    own, everything = (min(it[-3:]) - min(it[2:5]) for it in zip(*memories, strict=True))
    assert own < 25_000
    assert everything < 200_000
