"""The same day of every kind of event, with drivers whose phones and fingers fail."""

from collections import Counter
from itertools import count

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

from tests.scheduler.durable import test_anything_may_happen as plain
from tests.scheduler.durable.test_anything_may_happen import NAMES, NODES, PICKS
from tests.support.day import seconds, when
from tripfit.messages import Point
from tripfit.messages.commands import CorrectRide, Report
from tripfit.messages.notices import ACTIVE, FINISHED, Ride

TAPS = st.sampled_from(["arrived", "boarded", "boarded", "alighted", "alighted", "no_show", "undo"])


class DayOnTheStreet(plain.ServiceDay):
    @initialize(
        town=st.sampled_from([plain.TOWN, plain.REAL_TOWN]),
        confirm_stops=st.booleans(),
        on_time_pct=st.sampled_from([None, 90]),
        plan_ahead=st.booleans(),
    )
    def open(self, town, confirm_stops, on_time_pct, plan_ahead):
        rules = {"confirm_stops": confirm_stops, "on_time_pct": on_time_pct, "window_s": 600}
        self.open_with(town, boarding_s=20, plan_ahead=plan_ahead, **rules)
        self.confirms, self.troubled = confirm_stops, set("abcd")
        self.offline = {}  # The reports that each vehicle in a dead spot has yet to send.
        self.said, self.numbers = set(), count()

    def deliver(self, report):
        self.said.add((report.request_id, report.kind))
        self.sent.append(report)
        self.day.send(report)

    def say(self, vehicle, kind, age_s=0, **more):
        name, time = f"said {next(self.numbers)}", when(self.day.now_s - age_s)
        report = Report(vehicle, kind, command_id=name, time=time, **more)
        if vehicle in self.offline:
            self.offline[vehicle].append(report)
        else:
            self.deliver(report)

    @rule(node=NODES, kind=st.sampled_from(["boarded", "alighted"]))
    def report(self, node, kind):
        """Do what the list says, more or less."""
        self.request([(node, 11 - node, 0, 1, None)])
        if riders := [name for _, name, _ in self.day.stops("d") if name]:
            self.say("d", kind, request_id=riders[0])

    @rule(wait_s=st.sampled_from([10, 60]))
    def all_stand_and_report(self, wait_s):
        self.wait(wait_s)
        for name, vehicle in self.day.vehicles().items():
            self.say(name, "position", position=Point(vehicle.stops[0].lat, vehicle.stops[0].lon))

    @rule(vehicle=NAMES, node=NODES, off_deg=st.sampled_from([0, 0.0002, 0.1]))
    def lone_fix(self, vehicle, node, off_deg):
        """After a fix where it stands, one anywhere changes no ride's state."""
        here, there = self.day.vehicles()[vehicle].stops[0], self.day.point(node)
        for _ in range(3):
            self.say(vehicle, "position", position=Point(here.lat, here.lon))
        before = [it.state for it in self.day.rides()]
        self.say(vehicle, "position", position=Point(there.lat + off_deg, there.lon))
        assert [it.state for it in self.day.rides()] == before

    @rule(
        pick=PICKS, kinds=st.lists(TAPS, min_size=1, max_size=3), age_s=st.sampled_from([0, 0, 200])
    )
    def tap(self, pick, kinds, age_s):
        """Say anything of any rider that the vehicle has, or once had."""
        if ride := self.some(pick, (*ACTIVE, "completed", "no_show", "cancelled", "failed")):
            had = [it for it in "abcd" if ride.has_had(it)]
            for kind in kinds if had else ():
                self.say(had[pick % len(had)], kind, age_s, request_id=ride.request_id)

    @rule(vehicle=NAMES)
    def enter_dead_spot(self, vehicle):
        self.offline.setdefault(vehicle, [])

    @precondition(lambda self: self.offline)
    @rule(pick=PICKS, backwards=st.booleans())
    def leave_dead_spot(self, pick, backwards):
        reports = self.offline.pop(sorted(self.offline)[pick % len(self.offline)])
        self.said.update((it.request_id, it.kind) for it in reports)
        if reports:
            self.day.send(*(reports[::-1] if backwards else reports))

    @rule(
        pick=PICKS,
        state=st.sampled_from([None, "scheduled", "on_board", "completed", "no_show", "failed"]),
        ages_s=st.sampled_from([(None, None), (50, None), (50, 10), (None, 0)]),
        vehicle=st.none() | NAMES,
    )
    def correct(self, pick, state, ages_s, vehicle):
        if ride := self.some(pick, (*ACTIVE, *FINISHED)):
            times = (None if it is None else when(self.day.now_s - it) for it in ages_s)
            if self.day.tell(CorrectRide(ride.request_id, state, *times, vehicle)) == "done":
                self.said.add((ride.request_id, "corrected"))
                now = self.day.ride(ride.request_id)
                assert state in (None, now.state) or now.pickup_assumed or now.dropoff_assumed

    @invariant()
    def no_ride_begins_or_ends_without_a_report_that_says_so(self):
        needed = {"on_board": {"boarded"}, "completed": {"alighted"}}
        for ride in self.day.of_kind(Ride) if self.confirms else ():
            kinds = needed.get(ride.state)
            assert not kinds or any(
                (ride.request_id, it) in self.said for it in {*kinds, "corrected"}
            )

    @invariant()
    def the_totals_are_those_of_the_records(self):
        rides, totals = self.day.rides(), self.day.totals
        states = Counter(it.state for it in rides)
        assert [totals.completed, totals.no_shows, totals.failed, totals.cancelled] == [
            states[it] for it in ("completed", "no_show", "failed", "cancelled")
        ]
        assert totals.promises_broken == sum(it.promise_broken for it in rides)
        assert totals.picked_up == sum(
            it.state != "scheduled" and bool(it.pickup_time) for it in rides
        )

    @invariant()
    def no_plan_is_over_capacity(self):
        """A driver may take on too many, but seats are never lost or made."""
        for vehicle in self.day.vehicles().values():
            room = -1 if vehicle.retired or vehicle.silent else vehicle.capacity
            assert vehicle.stops[-1].free_seats == room

    @invariant()
    def a_promise_is_at_risk_only_after_trouble_and_with_a_notice(self):
        for ride, _ in self.rides_with_notices():
            if ride.state in ACTIVE and not ride.at_risk:
                assert ride.dropoff_time <= ride.dropoff_by or self.is_at_the_door(ride)

    def is_at_the_door(self, ride):
        return self.day.vehicles()[ride.vehicle_id].arrived is not None

    def check_the_record(self):
        for ride in self.day.rides():
            assert self.confirms or ride.state in FINISHED
            assert ("corrected", "dispatcher") not in [(it.kind, it.by) for it in ride.history]
            if ride.state == "completed":
                assert seconds(ride.pickup_time) <= seconds(ride.dropoff_time)
                late = ride.pickup_time > ride.pickup_by or ride.dropoff_time > ride.dropoff_by
                assert ride.promise_broken == late or ride.request.max_ride_s


TestDayOnTheStreet = DayOnTheStreet.TestCase
TestDayOnTheStreet.settings = settings(max_examples=25, stateful_step_count=50)
