"""A day of every kind of event, in any order."""

import math
import random
from collections import Counter
from datetime import timedelta
from itertools import pairwise
from operator import attrgetter

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from msgspec.structs import replace

from tests.support.day import Day, when
from tests.support.networks import grid
from tests.support.scenarios import rngs
from tests.support.traffic import with_hours
from tests.support.turns import u_turns_s, with_turns
from tripfit.local_clock import WEEKDAYS
from tripfit.messages import Assignment, ReturnTrip
from tripfit.messages.commands import (
    Breakdown,
    CancelRequest,
    ChangeRequest,
    ChangeVehicle,
    DropShift,
    MoveRider,
    Report,
    SetRoster,
    SetWeeklyTrip,
)
from tripfit.messages.notices import ACTIVE, FINISHED, Outcome, Ride
from tripfit.messages.rosters import Roster, WeeklyBreak, WeeklyShift
from tripfit.messages.weekly_trips import WeeklyTrip
from tripfit.schedules.stops import StopKind
from tripfit.store import weekly_trips

TOWN = grid(4, 3)
# Its traffic thins a quarter of an hour into the day.
REAL_TOWN = with_hours(
    with_turns(TOWN, u_turns_s(TOWN, 45) | {(1, 5, 6): None, (4, 5, 6, 2): None}),
    {17: 0.7},
    "Asia/Kathmandu",
)
FAR_OFF_S = 200
WITHHELD = ("vehicle_id", "pickup_time", "dropoff_time")  # While a ride is far off.
NODES = st.integers(0, 11)
NAMES = st.sampled_from("abcd")
SLICES = st.sampled_from([1, 2, None])
PICKS = st.integers(0, 99)
# The gap before it, its length, where it starts and returns to, and its break's length.
SHIFTS = st.tuples(
    st.sampled_from([0, 0, 200]),
    st.sampled_from([400, 900, 2000]),
    st.none() | NODES,
    st.none() | NODES,
    st.sampled_from([0, 60, 200]),
)
EACH_NOON = WeeklyShift(WEEKDAYS, "12:00", "12:25", breaks=(WeeklyBreak("12:04", "12:14", 120),))


def apart_ms(a, b):
    return 60_000 * (abs(a % 4 - b % 4) + abs(a // 4 - b // 4))


class ServiceDay(RuleBasedStateMachine):
    day = None

    @initialize(
        town=st.sampled_from([TOWN, REAL_TOWN]),
        boarding_s=st.sampled_from([0, 20]),
        strategy=st.sampled_from(["fitness", "exact"]),
        plan_ahead=st.booleans(),
    )
    def open(self, town, boarding_s, strategy, plan_ahead):
        self.open_with(town, boarding_s, strategy=strategy, plan_ahead=plan_ahead)

    def open_with(self, town, boarding_s, **rules):
        rules |= {"rebalance": True, "reoptimise": True, "lock_s": 10, "horizon_days": 1}
        rules |= {"plan_lock_s": FAR_OFF_S, "plan_moves": 20}
        self.day = day = Day(town, "UTC", boarding_s=boarding_s, **rules)
        day.add("a", 0, seats=2, wheelchair_places=1)
        day.add("b", 5, seats=3, shift=(None, 900), home=0)
        day.add("c", 11, seats=2, shift=(200, 1500))
        day.tell(SetRoster("a", Roster((EACH_NOON,), (day.shift(1600, 4000, (1700, 2400, 200)),))))
        day.add("d", 6, seats=3)
        self.sent, self.asked, self.boarding_s = [], {}, boarding_s
        self.disrupted = set()  # Riders whose vehicle reported trouble or its position.
        self.reporting, self.troubled = set(), set()
        if rules.get("plan_ahead"):
            self.book_ahead_and_plan(random.Random(boarding_s), slices=2)

    def send(self, message):
        self.sent.append(message)
        self.day.send(message)

    def tell(self, kind, *arguments):
        self.send(kind(*arguments, command_id=f"c{len(self.sent)}", time=when(self.day.now_s)))

    def some(self, pick, states=ACTIVE):
        rides = [ride for ride in self.day.rides() if ride.state in states]
        return rides[pick % len(rides)] if rides else None

    def disrupt(self, vehicle):
        self.troubled.add(vehicle)
        self.disrupted |= {name for _, name, _ in self.day.stops(vehicle)}

    @rule(
        rides=st.lists(
            st.tuples(
                NODES,
                NODES,
                st.sampled_from([0, 0, 400]),
                st.integers(0, 2),
                st.sampled_from([None, 200]),
            ),
            min_size=1,
            max_size=4,
        )
    )
    def request(self, rides):
        for origin, destination, ahead_s, passengers, limit_s in rides:
            name, at_s = f"r{len(self.asked)}", self.day.now_s + ahead_s
            party = {"passengers": passengers, "wheelchairs": int(not passengers)}
            self.asked[name] = self.day.request(
                name, origin, destination, at_s, max_ride_s=limit_s, **party
            )
            self.send(self.asked[name])

    @precondition(lambda self: self.day.area.settings.plans_ahead)
    @rule(rng=rngs, slices=SLICES)
    def book_ahead_and_plan(self, rng, slices):
        for _ in range(6):
            ends, limit_s = rng.sample(range(12), 2), rng.choice([None, None, 300])
            self.request([(*ends, rng.randrange(210, 1500), rng.randrange(3), limit_s)])
        self.plan(slices)

    @precondition(lambda self: self.day.area.settings.plans_ahead)
    @rule(slices=SLICES)
    def plan(self, slices):
        """A round may be left half done, for anything to come in between."""
        self.day.until(self.day.now_s)
        before = self.day.rides()
        self.day.plan(slices)
        for old, new in zip(before, self.day.rides(), strict=True):
            assert (new.state, new.history) == (old.state, old.history)
            assert new.at_risk <= old.at_risk

    @rule(
        origin=NODES,
        destination=NODES,
        stay_s=st.sampled_from([100, 700, 1500]),
        ahead_s=st.sampled_from([100, 400]),
    )
    def book_both_ways(self, origin, destination, stay_s, ahead_s):
        name, at_s = f"r{len(self.asked)}", self.day.now_s + ahead_s
        back = ReturnTrip(when(at_s + stay_s))
        self.asked[name] = self.day.request(name, origin, destination, at_s, return_trip=back)
        self.send(self.asked[name])

    @rule(
        pick=PICKS,
        ahead_s=st.none() | st.sampled_from([0, 300, 1500]),
        dropoff=st.none() | NODES,
        passengers=st.none() | st.integers(1, 3),
    )
    def change(self, pick, ahead_s, dropoff, passengers):
        if not (ride := self.some(pick)):
            return
        given = {
            "pickup_time": None if ahead_s is None else when(self.day.now_s + ahead_s),
            "dropoff": None if dropoff is None else self.day.point(dropoff),
            "passengers": passengers,
        }
        given = {name: it for name, it in given.items() if it is not None}
        before = self.day.vehicles(), self.day.rides()
        self.send(ChangeRequest(ride.request_id, **given, command_id=f"c{len(self.sent)}"))
        if self.day.of_kind(Outcome)[-1].refusal:
            assert (self.day.vehicles(), self.day.rides()) == before
        else:
            request = self.day.ride(ride.request_id).request
            assert {name: getattr(request, name) for name in given} == given

    @rule(
        name=st.sampled_from("vw"),
        ends=st.none() | st.tuples(NODES, NODES),
        times=st.sampled_from([("12:08", None), ("12:10", "12:30"), ("12:40", None)]),
        but_today=st.booleans(),
    )
    def set_weekly_trip(self, name, ends, times, but_today):
        trip = ends and WeeklyTrip(
            WEEKDAYS,
            *map(self.day.point, ends),
            pickup_time=times[0],
            return_time=times[1],
            except_dates=(when(0).date(),) * but_today,
            last_date=when(0).date() + timedelta(days=1),
        )
        self.tell(SetWeeklyTrip, name, trip)

    @rule()
    def let_weekly_requests_arrive(self):
        self.day.pass_on()

    @rule(wait_s=st.sampled_from([1, 30, 60, 150, 500]))
    def wait(self, wait_s):
        for vehicle in self.reporting:  # Its silence at a stop is a delay too.
            self.disrupt(vehicle)
        self.day.until(self.day.now_s + wait_s)

    @rule(pick=PICKS, early=st.booleans())
    def cancel(self, pick, early):
        ride = self.some(pick)
        self.tell(CancelRequest, f"r{len(self.asked)}" if early or not ride else ride.request_id)

    @rule(pick=PICKS)
    def no_show(self, pick):
        if (ride := self.some(pick)) and ride.vehicle_id:
            self.tell(Report, ride.vehicle_id, "no_show", None, None, ride.request_id)

    @rule(vehicle=NAMES, delay_s=st.sampled_from([30, 200, 600]))
    def delay(self, vehicle, delay_s):
        self.disrupt(vehicle)
        self.tell(Report, vehicle, "delay", None, delay_s)

    @rule(
        node=NODES,
        kind=st.sampled_from(["position", "arrived", "boarded", "alighted"]),
        age_s=st.sampled_from([0, 0, 40]),
    )
    def report(self, node, kind, age_s):
        self.reporting.add("d")
        self.request([(node, 11 - node, 0, 1, None)])
        riders = [name for _, name, _ in self.day.stops("d") if name] or ["nobody"]
        rider = riders[node % len(riders)] if kind == "alighted" else riders[0]
        self.disrupt("d")
        self.day.report("d", kind, rider, node, at_s=self.day.now_s - age_s)

    @rule(vehicle=NAMES)
    def break_down(self, vehicle):
        self.disrupt(vehicle)
        self.tell(Breakdown, vehicle)

    @rule(vehicle=NAMES, retired=st.sampled_from([False, False, True]))
    def retire_or_return(self, vehicle, retired):
        self.tell(ChangeVehicle, vehicle, None, None, retired)

    @rule(vehicle=NAMES, in_s=st.sampled_from([100, 700]))
    def end_shift(self, vehicle, in_s):
        self.day.tell(ChangeVehicle(vehicle, shift_end=when(self.day.now_s + in_s)))

    @rule(vehicle=NAMES, shifts=st.lists(SHIFTS, max_size=3), from_s=st.sampled_from([-100, 0, 50]))
    def set_roster(self, vehicle, shifts, from_s):
        dated, end_s = [], self.day.now_s + from_s
        for gap_s, length_s, start, home, break_s in shifts:
            start_s, end_s = end_s + gap_s, end_s + gap_s + length_s
            breaks = [(start_s + 100, start_s + length_s * 0.8, break_s)] * bool(break_s)
            dated.append(self.day.shift(start_s, end_s, *breaks, start=start, home=home))
        assert self.change_shifts(SetRoster, vehicle, Roster(dated=tuple(dated))).status == "done"

    @rule(vehicle=NAMES, weekly=st.booleans())
    def set_weekly_roster_or_none(self, vehicle, weekly):
        self.change_shifts(SetRoster, vehicle, Roster((EACH_NOON,)) if weekly else None)

    @rule(vehicle=NAMES, in_s=st.sampled_from([0, 0, 500]))
    def drop_shift(self, vehicle, in_s):
        self.change_shifts(DropShift, vehicle, when(self.day.now_s + in_s))

    def change_shifts(self, kind, vehicle, what):
        """The outcome names each rider who has no vehicle for it, and where the others went."""
        had = {name for kind, name, _ in self.day.stops(vehicle) if kind == "pickup"}
        self.disrupt(vehicle)
        self.tell(kind, vehicle, what)
        outcome = self.day.of_kind(Outcome)[-1]
        now = {name: self.day.ride(name).vehicle_id for name in had}
        assert all(now[it.request_id] == it.vehicle_id for it in outcome.moved)
        assert {name for name in had if now[name] is None} <= set(outcome.unplaced)
        return outcome

    @rule(pick=PICKS, vehicle=NAMES)
    def move(self, pick, vehicle):
        if ride := self.some(pick):
            self.tell(MoveRider, ride.request_id, vehicle)

    @precondition(lambda self: self.sent)
    @rule(pick=PICKS)
    def repeat(self, pick):
        before = self.day.vehicles(), self.day.rides()
        self.day.send(self.sent[pick % len(self.sent)])
        assert (self.day.vehicles(), self.day.rides()) == before

    @rule()
    def restart(self):
        before = self.day.rides()
        self.day.restart()
        # A start looks at once for days that weekly trips have yet to book.
        assert [it for it in self.day.rides() if it in before or it.state != "pending"] == before

    @invariant()
    def each_rider_is_in_just_the_vehicle_that_their_ride_names(self):
        planned = {}
        for vehicle in self.day.vehicles():
            for kind, name, _ in self.day.stops(vehicle):
                planned.setdefault(name, []).append((vehicle, kind))
        planned.pop(None, None)
        rides = {ride.request_id: ride for ride in self.day.rides()}
        assert set(rides) >= set(self.asked)
        unplaced = {it.request_id for each in self.day.vehicles().values() for it in each.unplaced}
        assert unplaced == {
            k for k, it in rides.items() if it.state in ACTIVE and not it.vehicle_id
        }
        assert planned == {
            name: [(ride.vehicle_id, kind) for kind in ("pickup", "dropoff")][
                ride.state == "on_board" :
            ]
            for name, ride in rides.items()
            if ride.state not in FINISHED and ride.vehicle_id
        }

    @invariant()
    def a_return_trip_has_both_legs_or_neither(self):
        for ride in self.day.rides():
            if ride.return_id:
                assert self.day.ride(ride.return_id).status == ride.status

    @invariant()
    def each_day_of_a_weekly_trip_is_booked_once_or_flagged(self):
        states = weekly_trips.of_area(self.day.store, "town")
        listed = {it.request_id: it for state in states for it in state.bookings}
        for name, booking in listed.items():
            ride = self.day.ride(name)
            assert (ride.state == "pending") != booking.is_decided
            assert (ride.state == "rejected") == bool(booking.rejection)
        waiting = [it for it in self.day.rides() if it.state == "scheduled" and not it.outward_id]
        assert {it.request_id for it in waiting if it.request.weekly_trip_id} <= listed.keys()

    @invariant()
    def no_plan_is_over_capacity(self):
        for vehicle in self.day.vehicles().values():
            stops = vehicle.stop_list().stops
            for field, room in (
                ("passengers", vehicle.capacity),
                ("wheelchairs", vehicle.wheelchair_places),
            ):
                load = 0
                for stop in reversed(stops):  # It ends empty.
                    load += getattr(stop, field) * (1 if stop.kind == "dropoff" else -1)
                    assert 0 <= load <= room

    @invariant()
    def no_break_and_no_time_between_shifts_has_a_rider(self):
        for vehicle in self.day.vehicles().values():
            stops, riders, is_off = vehicle.stops[1:], set(), False
            for stop in reversed(stops):
                if stop.is_duty:
                    is_off = stop.kind == StopKind.SHIFT_START
                    has_begun = is_off and stop.earliest_ms <= self.day.now_ms  # By an early tap.
                    assert has_begun or not riders
                elif stop.request_id:
                    assert not is_off
                    riders ^= {stop.request_id}
            if vehicle.roster and vehicle.roster.resumes_ms > self.day.now_ms:
                assert not riders

    @invariant()
    def every_shift_has_its_breaks_and_riders_keep_none_waiting(self):
        for name, vehicle in self.day.vehicles().items():
            if not vehicle.roster or vehicle.retired:
                continue
            shifts = vehicle.roster.ahead(self.day.now_ms, vehicle.roster.laid_until_ms)
            planned = [it for it in vehicle.stops[1:] if it.is_break]
            assert {it.opens_ms for shift in shifts for it in shift.breaks} <= {
                it.earliest_ms for it in planned
            }
            for before, stop in pairwise(vehicle.stops):
                if stop.is_duty and stop.late_ms and before.request_id:
                    assert name in self.troubled

    def rides_with_notices(self):
        """Yield each ride with its latest notice, in which only estimates may be behind."""
        told = {notice.request_id: notice for notice in self.day.of_kind(Ride)}
        gist = attrgetter("state", "vehicle_id", "at_risk", "promise_broken")
        for ride in (it for it in self.day.rides() if it.state != "pending"):
            notice = told[ride.request_id]
            is_far_off = ride.wished_time and ride.wished_time > when(self.day.now_s + FAR_OFF_S)
            if self.day.area.settings.plans_ahead and is_far_off and notice.vehicle_id:
                notice = replace(notice, **{it: getattr(ride, it) for it in WITHHELD})
            assert gist(notice) == gist(ride)
            yield ride, notice

    @invariant()
    def a_promise_is_at_risk_only_after_trouble_and_with_a_notice(self):
        for ride, it in self.rides_with_notices():
            if ride.vehicle_id not in self.reporting:
                assert (it.pickup_time, it.dropoff_time) == (ride.pickup_time, ride.dropoff_time)
            if ride.at_risk or ride.promise_broken:
                assert ride.request_id in self.disrupted
            if ride.state in ACTIVE and ride.vehicle_id not in self.reporting:
                assert ride.at_risk or ride.dropoff_time <= ride.alight_by

    def teardown(self):
        if self.day:
            try:
                assert not self.day.improvement_failures
                for _ in range(3):  # Weekly trips book the next day.
                    self.day.pass_on()
                    self.wait(100_000)
                self.day.pass_on()
                self.check_the_record()
            finally:
                self.day.close()

    def is_too_long(self, ride, *, reported):
        over_s = (ride.dropoff_time - ride.pickup_time).total_seconds()
        over_s -= ride.request.max_ride_s or math.inf
        if reported and over_s > 0:  # The ride does not tell when the driver ended its boarding.
            return ride.promise_broken
        return over_s > self.boarding_s

    def check_the_record(self):
        decisions = Counter(it.request_id for it in set(self.day.of_kind(Assignment)))
        assert set(decisions.values()) <= {1}
        warned = {
            it.request_id for it in self.day.of_kind(Ride) if it.at_risk or it.state == "failed"
        }
        seen = {
            visit.request_id for visit in self.day.visits() if visit.vehicle_id in self.reporting
        }
        for ride in self.day.rides():
            assert ride.state in FINISHED
            if ride.state == "completed":
                late = ride.pickup_time > ride.pickup_by or ride.dropoff_time > ride.alight_by
                late |= self.is_too_long(ride, reported=ride.request_id in seen)
                assert late == ride.promise_broken
                assert not late or (ride.request_id in self.disrupted & (warned | seen))
        for vehicle in set("abcd") - self.reporting:
            visits = [it for it in self.day.visits() if it.vehicle_id == vehicle]
            for before, after in pairwise(visits):
                ends = self.day.router.snapshot.roads.map_node[[before.node, after.node]]
                was_waiting = vehicle == "c" and before.kind in ("start", "breakdown")
                if not was_waiting:  # For a shift that a roster may have brought forward.
                    assert after.time_ms - before.time_ms >= apart_ms(*ends)
            riders = set()
            for visit in visits:
                assert not (riders and visit.kind in ("shift_start", "break", "end"))
                riders ^= {visit.request_id} - {None}
                riders -= {it for it in riders if self.day.ride(it).state == "no_show"}


TestServiceDay = ServiceDay.TestCase
TestServiceDay.settings = settings(max_examples=25, stateful_step_count=40)
