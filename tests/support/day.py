"""A service day without a bus: the three handlers, the unit of work, and a real store.

Times are seconds from noon, and places are nodes.
"""

import dataclasses
from datetime import timedelta
from itertools import count, islice

from msgspec.structs import replace
from sqlalchemy import create_engine

from tests.support.driver import router_for
from tests.support.live import NOON
from tripfit.areas.area import Area
from tripfit.clock import Clock
from tripfit.messages import (
    Assignment,
    DeadLetter,
    Feedback,
    Point,
    ScheduleChanged,
    Topic,
    TripRequest,
)
from tripfit.messages.commands import AddVehicle, Command, Report, ride_named
from tripfit.messages.notices import Notice, Outcome, Ride
from tripfit.messages.record import as_record
from tripfit.messages.rosters import DatedBreak, DatedShift
from tripfit.messages.wire import decode
from tripfit.roads.street_names import NO_STREET_NAMES
from tripfit.settings import Settings
from tripfit.store import areas, batches, fencing, requests, schema, vehicles
from tripfit.times import to_ms
from tripfit_routing.bookings import route_request
from tripfit_routing.commands import with_ride
from tripfit_scheduler.durable.inbox import Inbox, look_up
from tripfit_scheduler.durable.unit_of_work import UnitOfWork
from tripfit_sorter.follower import Follower
from tripfit_sorter.sorter import Sorter

_KINDS = {
    Topic.ASSIGNMENTS: Assignment,
    Topic.NOTIFICATIONS: Notice,
    Topic.FEEDBACK: Feedback | ScheduleChanged,
    Topic.DEAD_LETTERS: DeadLetter,
}


def when(seconds):
    return None if seconds is None else NOON + timedelta(seconds=seconds)


def seconds(time):
    return None if time is None else (time - NOON).total_seconds()


class Day:
    """By default there is no rebalancing or re-optimisation, and the search is exact."""

    street_names = NO_STREET_NAMES  # Read at a restart.

    def __init__(self, network, timezone="Europe/Vienna", **settings):
        plain = {"strategy": "exact", "rebalance": False, "reoptimise": False, "vehicle_cost_s": 0}
        self.now_s, self.heard, self.sent_back = 0, [], []
        self._network, self._rules, self._ids = network, plain | settings, count()
        self.router = router_for(network, Settings(**self._rules))
        self._store = create_engine("sqlite://").connect()
        schema.metadata.create_all(self._store)
        area = Area(
            name="town",
            map_source=None,
            speed_factor=1,
            snapshot=self.router.snapshot.name,
            depot_node=0,
            first_fleet=None,
            timezone=timezone,
            rules=self._rules,
        )
        (self._area,) = areas.define(self._store, [area])
        self._sorter_clock = Clock(replay=False)
        self._sorter = Sorter(self.router.snapshot.roads, area.settings, self._sorter_clock)
        self._follower = Follower(self._sorter)
        self.restart()

    def close(self):
        self._store.close()
        self._store.engine.dispose()

    def restart(self, wall_ms=0, **rules):
        """Replace the scheduler with one that knows only what is stored."""
        self._area = replace(self._area, rules=self._area.rules | rules)
        self._claim = fencing.claim(self._store, schema.fleet_state, 0)
        stored, clock = batches.load(self._store, self._area), Clock(False, to_ms(when(self.now_s)))
        snapshot = dataclasses.replace(self.router.snapshot, street_names=self.street_names)
        self._unit = UnitOfWork(self._area, snapshot, stored, clock, wall_ms=wall_ms)
        self._follower.begin(self._unit.progress, stored.vehicles)
        self._commit()

    def move_to(self, network=None, timezone=None):
        """Start again on another map, or by another clock."""
        self._network = network or self._network
        self.router = router_for(self._network, Settings(**self._rules))
        timezone = timezone or self._area.timezone
        self._area = replace(self._area, snapshot=self.router.snapshot.name, timezone=timezone)
        self._sorter = Sorter(self.router.snapshot.roads, self._area.settings, self._sorter_clock)
        self._follower = Follower(self._sorter)
        self.restart()

    def shift(self, start_s, end_s, *breaks, start=None, home=None):
        """Return a dated shift. A break is its window's two ends and its length."""
        places = (None if it is None else self.point(it) for it in (start, home))
        rests = tuple(DatedBreak(when(opens), when(closes), s) for opens, closes, s in breaks)
        return DatedShift(when(start_s), when(end_s), *places, rests)

    def until(self, now_s):
        self.now_s = now_s
        self._unit.note(self._unit.scheduler.on_tick(to_ms(when(now_s))))
        self._commit()

    def plan(self, slices=None):
        """Plan ahead as a worker does, for some slices or until nothing is left."""
        for messages in islice(iter(self._unit.scheduler.plan_a_slice, None), slices):
            if messages:
                self._unit.note(messages)
                self._commit()

    def point(self, node):
        return Point(self._network.lat.item(node), self._network.lon.item(node))

    def add(self, name, node=0, seats=4, shift=(None, None), home=None, **more):
        start, end = map(when, shift)
        places = {
            "start": self.point(node),
            "return_to": None if home is None else self.point(home),
        }
        return self.tell(
            AddVehicle(name, seats, shift_start=start, shift_end=end, **places, **more)
        )

    def request(self, name, origin, destination, at_s=None, by_s=None, **more):
        ends = self.point(origin), self.point(destination)
        return TripRequest(name, *ends, pickup_time=when(at_s), arrive_by=when(by_s), **more)

    def book(self, *arguments, **more):
        """Return the vehicle and the two planned times, or the reason for rejection."""
        self.send(self.request(*arguments, **more))
        it = self.of_kind(Assignment)[-1]
        return it.reason or (it.vehicle_id, seconds(it.pickup_time), seconds(it.dropoff_time))

    def tell(self, command):
        """Return "done", or why not."""
        self.send(command)
        outcome = self.of_kind(Outcome)[-1]
        return outcome.refusal.detail if outcome.refusal else outcome.unchanged or outcome.status

    def report(self, vehicle, kind, rider=None, node=None, at_s=None, delay_s=None, **more):
        position = None if node is None else self.point(node)
        name = f"report {next(self._ids)}"
        return self.tell(
            Report(
                vehicle, kind, position, delay_s, rider, time=when(at_s), command_id=name, **more
            )
        )

    def send(self, *messages):
        """Handle requests and commands as one batch."""
        self._sorter_clock.tick(now_ms := to_ms(when(self.now_s)))
        incoming = [
            self._sorter.on_routed(route_request(self.router, it, now_ms))[0]
            if isinstance(it, TripRequest)
            else self._routed(it)
            for it in messages
        ]
        self.deliver(*incoming)

    def advise(self, routed):
        """Return the sorter's candidates, and decide nothing."""
        self._sorter_clock.tick(self.now_ms)
        (candidates,) = self._sorter.on_routed(routed)
        self._sorter.on_feedback(Feedback(routed.request.request_id))
        return candidates

    def pass_on(self):
        """Handle what the scheduler has sent to routing, until it sends no more."""
        while self.sent_back:
            records, self.sent_back = self.sent_back, []
            kinds = {Topic.REQUESTS: TripRequest, Topic.COMMANDS: Command}
            self.send(*(decode(it.value, kinds[it.topic]) for it in records))

    def _routed(self, command):
        routed = self.router.on_command(
            command, command.command_id or str(next(self._ids)), depot=0
        )
        found = requests.find(self._store, [ride_named(command) or ""]).values()
        return with_ride(self.router, routed, next((it.ride for it in found), None), self.now_ms)

    def deliver(self, *incoming):
        """Handle what has been routed and sorted as one batch."""
        inbox = Inbox(self._area, self._unit, look_up(self._store, incoming))
        for message in incoming:
            record = replace(as_record(message, None), time_ms=to_ms(when(self.now_s)))
            inbox.handle(record, message)
        self._commit()

    def put(self, ride):
        """Store a decided ride, as another area or an earlier version would."""
        decision = Assignment(ride.request_id, ride.status, reason=ride.reason)
        self._store.execute(*requests.deciding(self._store, [(ride, decision)], 0))

    def rewrite(self, ride):
        """Replace a finished ride in the store."""
        self._store.execute(*requests.changing(self._store, [ride], 0))

    def amend(self, name, **fields):
        """Change the record of a ride under way, and nothing else."""
        ride = self._unit.rides.state_of(name)
        self._unit.rides.amend(ride, replace(ride, **fields))
        self._commit()

    def of_kind(self, kind):
        return [message for message in self.heard if isinstance(message, kind)]

    def ride(self, name) -> Ride:
        return requests.find(self._store, [name])[name].ride

    def rides(self):
        return [stored.ride for stored in requests.page(self._store, {}, None, 10_000)]

    def vehicles(self):
        return {it.vehicle_id: it for it in vehicles.of_area(self._store, 0)}

    def stops(self, vehicle):
        """Return (kind, rider, seconds) for each stop to come."""
        plan = self.vehicles()[vehicle].stop_list()
        return [(it.kind, it.request_id, seconds(it.time)) for it in plan.stops]

    def visits(self):
        return batches.visits_of(self._store, 0, 2**60)

    def driven(self, vehicle):
        """Return (kind, node, seconds) for all that a vehicle did after its start."""
        own = [it for it in self.visits() if it.vehicle_id == vehicle and it.kind != "start"]
        return [(it.kind, it.node, (it.time_ms - to_ms(NOON)) / 1000) for it in own]

    def schedules(self, number):
        """Return a vehicle's rows as the scheduler has them, and as the sorter does."""
        return self._unit.scheduler.state.fleet.rows(number), self._sorter.fleet.rows(number)

    @property
    def now_ms(self):
        return to_ms(when(self.now_s))

    @property
    def planner(self):
        return self._unit.scheduler.planner

    @property
    def area(self):
        return self._area

    @property
    def store(self):
        return self._store

    @property
    def totals(self):
        return batches.progress_of(self._store, 0).totals

    @property
    def improvement_failures(self):
        return self._unit.scheduler.improvement_failures

    @property
    def savings(self):
        return batches.progress_of(self._store, 0).savings

    def _commit(self):
        batch = self.batch = self._unit.close_batch()
        batches.save(self._store, self._claim, self._unit.progress, batch, 0)
        for record in batch.outgoing + batch.stop_lists:
            if record.topic in (Topic.REQUESTS, Topic.COMMANDS):
                self.sent_back.append(record)
                continue
            message = decode(record.value, _KINDS[record.topic])
            if isinstance(message, ScheduleChanged):
                assert self._follower.follow(message)
            elif isinstance(message, Feedback):
                self._sorter.on_feedback(message)
            else:
                self.heard.append(message)
