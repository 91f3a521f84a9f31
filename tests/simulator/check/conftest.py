import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from tripfit_routing.network import RoadNetwork, Turns, Week
from tripfit_simulator.check import check_run

METRE = 1 / 111_195.08  # Of latitude, in degrees.
TRIP_HEADER = (
    "request_id,status,reason,vehicle_id,pickup_time,dropoff_time,requested_time,booked_at,"
    "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,passengers,wheelchairs"
)
STOP_HEADER = "vehicle_id,time,kind,request_id,lat,lon,node"


def build_network(places, edges_ms, boarding_edges=()):
    edges = sorted(edges_ms)
    return RoadNetwork(
        lat=np.array([lat for lat, _ in places], float),
        lon=np.array([lon for _, lon in places], float),
        edge_from=np.array([a for a, _ in edges], np.int32),
        edge_to=np.array([b for _, b in edges], np.int32),
        edge_ms=np.array([edges_ms[edge] for edge in edges], np.int32),
        edge_m=np.full(len(edges), 100.0),
        shape_start=np.zeros(len(edges) + 1, np.int64),
        shape_lat=np.empty(0),
        shape_lon=np.empty(0),
        boarding_edges=np.array([edges.index(edge) for edge in boarding_edges], np.int32),
    )


@pytest.fixture(scope="session")
def network_of():
    return build_network


def add_turns(network, rules):
    """Each rule is (the nodes that it passes, its milliseconds)."""
    edges = list(zip(network.edge_from.tolist(), network.edge_to.tolist(), strict=True))
    runs = [[edges.index(edge) for edge in pairwise(nodes)] for nodes, _ in rules]
    turns = Turns(
        start=np.cumsum([0, *map(len, runs)]),
        edges=np.array([edge for run in runs for edge in run], np.int32),
        ms=np.array([ms for _, ms in rules], np.int32),
    )
    return replace(network, turns=turns)


@pytest.fixture(scope="session")
def with_turns():
    return add_turns


def place(node):
    """Nodes lie 100 m apart, going north. A fraction is a point between two."""
    return 40 + node * 100 * METRE, 8.0


class TinyRun:
    """A run on the street 0 - 1 - 2 - 3 - 4, with 60 s per edge. Times are seconds."""

    def __init__(self, folder):
        self.folder = folder
        self.summary = {"capacity": 2, "window_s": 300, "booking": "live"}
        self.trips, self.stops = [], []
        self.zero = datetime(2030, 1, 1, 8)  # A Tuesday.
        self.terms = {}  # More columns of times in trips.csv, the same on each row.
        self.cells = {}  # The same, of anything else.
        self.lay_street()

    def iso(self, seconds):
        if seconds is None:
            return ""
        return (self.zero + timedelta(seconds=seconds)).isoformat(timespec="milliseconds")

    def lay_street(self, *, nodes_at=range(5), more_edges=(), boarding_edges=()):
        edges = {(a, b): 60_000 for a in range(5) for b in range(5) if abs(a - b) == 1}
        places = [place(node) for node in nodes_at]
        self.network = build_network(places, edges | dict(more_edges), boarding_edges)

    def rule_turns(self, *rules):
        self.summary["turns"] = True
        self.network = add_turns(self.network, rules)

    def slow_down(self, speeds, *, day=1, timezone=None):
        """Set the speed in some hours of one day, counted from Monday. All others have 1."""
        week = tuple(speeds.get(hour - 24 * day, 1.0) for hour in range(168))
        self.network = replace(self.network, week=Week(speeds=week, timezone=timezone))

    def delay(self, seconds, *, at):
        text = f"time,vehicle_id,kind,delay_s\n{self.iso(at)},v,delay,{seconds}\n"
        (self.folder / "trouble.csv").write_text(text)

    def served(self, name, nodes, times, *, asked=0, booked=None, party=(1, 0), vehicle="v"):
        times = map(self.iso, [*times, asked, booked])
        ends = [*place(nodes[0]), *place(nodes[1])]
        self.trips.append([name, "served", "", vehicle, *times, *ends, *party])

    def rejected(self, name, *, reason="no_vehicle", asked=0, vehicle=""):
        ends = [*place(0), *place(1)]
        times = ["", "", self.iso(asked), ""]
        self.trips.append([name, "rejected", reason, vehicle, *times, *ends, 1, 0])

    def drive(self, *stops, vehicle="v"):
        """Add rows, each (time, "kind" or "kind request", node) and perhaps a `node` cell."""
        for seconds, event, node, *hint in stops:
            kind, _, name = event.partition(" ")
            time = self.iso(seconds)
            self.stops.append([vehicle, time, kind, name, *place(node), *(hint or [""])])

    def one_ride(self, *, start=0, pickup=60, dropoff=180, **terms):
        """The vehicle starts at 0, and takes "a" from 1 to 3: 60 s to fetch, and 120 s direct."""
        self.served("a", (1, 3), (pickup, dropoff), **terms)
        self.drive((start, "start", 0), (pickup, "pickup a", 1), (dropoff, "dropoff a", 3))

    def write(self):
        (self.folder / "summary.json").write_text(json.dumps(self.summary))
        trips = [
            [*trip, *map(self.iso, self.terms.values()), *self.cells.values()]
            for trip in self.trips
        ]
        for name, header, rows in (
            ("trips.csv", ",".join([TRIP_HEADER, *self.terms, *self.cells]), trips),
            ("stops.csv", STOP_HEADER, self.stops),
        ):
            with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
        return self

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        (self.folder / name).write_text(text.replace(old, new), encoding="utf-8")
        return self

    def check(self, **options):
        return check_run(self.network, self.folder, **options)

    def kinds(self):
        return [violation.kind for violation in self.write().check()]


@pytest.fixture
def run(tmp_path):
    return TinyRun(tmp_path)
