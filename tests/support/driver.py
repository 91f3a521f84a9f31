"""Drives the three handlers in a test's terms: nodes, vehicle numbers, and seconds from 08:00.

Only this file knows how the services are built and what their messages look like.
"""

import os
import tempfile
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from unittest import mock

import numpy as np
from msgspec.structs import replace

from tripfit.messages import Assignment, Candidates, Point, TripRequest, Visit
from tripfit.settings import Settings
from tripfit.times import to_ms
from tripfit_routing.router import Router
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.dispatcher import Dispatcher

STRATEGIES = ("fitness", "direction", "exact")
BOOKINGS = ("live", "prebooked")
# The paper's insertion and cost, whatever the defaults are.
PLAIN = {"rebalance": False, "reoptimise": False, "rider_weight": 1, "vehicle_cost_s": 0}
START = datetime(2030, 1, 1, 8, tzinfo=UTC)

_SCRATCH = tempfile.TemporaryDirectory(prefix="tripfit-tests-")


class Van(NamedTuple):
    node: int = 0
    seats: int = 4
    wheelchair_places: int = 0


class Ride(NamedTuple):
    """A request. Each end is a node, or (lat, lon)."""

    name: str
    origin: int | tuple[float, float]
    destination: int | tuple[float, float]
    at_s: float = 0
    booked_s: float | None = None
    passengers: int = 1
    wheelchairs: int = 0


class Accepted(NamedTuple):
    vehicle: int
    pickup_s: float
    dropoff_s: float


class Stop(NamedTuple):
    kind: str
    rider: str | None
    node: int
    at_s: float


def scratch_cache():
    """Keep throw-away indexes out of the user's cache. Kernels imported by now stay there."""
    return mock.patch.dict(os.environ, TRIPFIT_CACHE=_SCRATCH.name)


def router_for(network, settings=None):
    with scratch_cache():
        return Router(network, settings or Settings())


def roads_of(network):
    return router_for(network).snapshot.roads


def time_at(seconds):
    return None if seconds is None else START + timedelta(seconds=seconds)


def seconds_at(time):
    return (time - START).total_seconds()


def place(network, end):
    return end if isinstance(end, tuple) else (network.lat.item(end), network.lon.item(end))


class Driver:
    """A dispatcher whose vans start at 0 s. By default it does plain exact insertion."""

    def __init__(self, network, vans, **settings):
        chosen = Settings(**{"strategy": "exact", **PLAIN, **settings})
        self.assignments = {}  # The first for each request.
        self.advice = {}
        self._network, self._visits, self._vans = network, [], 0
        self._router = router_for(network, chosen)
        self._dispatcher = Dispatcher(self._router, chosen)
        self._bus, self.learner = self._dispatcher.bus, self._dispatcher.sorter.fitness.learner
        self._bus.subscribe(Assignment, self._note_assignment)
        self._bus.subscribe(Candidates, self._note_advice)
        self._bus.subscribe(Visit, self._visits.append)
        self._bus.publish(*self._dispatcher.scheduler.on_tick(to_ms(START)))
        for van in vans:
            self.add(van)

    def add(self, van):
        vehicle = Vehicle(str(self._vans), van.seats, van.wheelchair_places)
        self._vans += 1
        self._bus.publish(*self._dispatcher.scheduler.add_vehicle(vehicle, van.node))

    def request(self, ride):
        """Return `Accepted`, or the reason for rejection."""
        self._bus.publish(self._message(ride))
        return self._decision(ride.name)

    def advise(self, ride):
        """Take a request only as far as the sorter, and return its candidates."""
        [routed] = self._router.on_request(self._message(ride))
        [candidates] = self._dispatcher.sorter.on_routed(routed)
        return candidates

    def decide(self, candidates, order=None):
        """Hand candidates to the scheduler; with `order`, those vehicles instead."""
        if order is not None:
            candidates = replace(candidates, vehicles=np.array(order, np.int64))
        self._bus.publish(candidates)
        return self._decision(candidates.routed.request.request_id)

    def finish(self):
        """Let the day end, and return what each van did after its start."""
        self._dispatcher.finish()
        stops = [[] for _ in range(self._vans)]
        for visit in self._visits:
            if visit.kind != "start":
                stop = Stop(visit.kind, visit.request_id, visit.node, _seconds(visit.time_ms))
                stops[int(visit.vehicle_id)].append(stop)
        return stops

    def learned(self):
        """Return the weights by measure, and the cut-off."""
        return self._dispatcher.sorter.learned()

    def schedules(self, service):
        """Return the rows that the "sorter" or the "scheduler" holds for each van."""
        sorter, scheduler = self._dispatcher.sorter, self._dispatcher.scheduler
        fleet = {"sorter": sorter.fleet, "scheduler": scheduler.state.fleet}[service]
        return [fleet.rows(vehicle).copy() for vehicle in range(fleet.size)]

    def events(self):
        """Return the sorter's (node, seconds) for each van, from where it can next turn."""
        return [
            [(int(row["node"]), _seconds(int(row["time_ms"]))) for row in rows]
            for rows in self.schedules("sorter")
        ]

    def _message(self, ride):
        return TripRequest(
            request_id=ride.name,
            pickup=Point(*place(self._network, ride.origin)),
            dropoff=Point(*place(self._network, ride.destination)),
            pickup_time=time_at(ride.at_s),
            booked_at=time_at(ride.booked_s),
            passengers=ride.passengers,
            wheelchairs=ride.wheelchairs,
        )

    def _note_assignment(self, assignment):
        self.assignments.setdefault(assignment.request_id, assignment)

    def _note_advice(self, candidates):
        self.advice[candidates.routed.request.request_id] = candidates

    def _decision(self, name):
        it = self.assignments[name]
        if it.status == "rejected":
            return it.reason.value
        return Accepted(int(it.vehicle_id), seconds_at(it.pickup_time), seconds_at(it.dropoff_time))


def _seconds(time_ms):
    return (time_ms - to_ms(START)) / 1000
