"""The same day of every kind of event, in a town whose riders may walk two blocks."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant

from tests.scheduler.durable import test_anything_may_happen as plain
from tests.support.networks import short_blocks
from tests.support.turns import u_turns_s, with_turns

TOWN = short_blocks(4, 3)


class DayOnFoot(plain.ServiceDay):
    @initialize(
        town=st.sampled_from([TOWN, with_turns(TOWN, u_turns_s(TOWN, 45))]),
        weight=st.sampled_from([0, 1]),
    )
    def open(self, town, weight):
        self.told = {}
        self.open_with(town, boarding_s=20, walk_s=170, rider_weight=weight, plan_ahead=True)

    @invariant()
    def a_rider_is_met_where_they_were_told_and_not_before_they_can_be_there(self):
        planned = {
            stop.request_id: stop
            for vehicle in self.day.vehicles().values()
            for stop in vehicle.stop_list().stops
            if stop.kind == "pickup"
        }
        for ride in self.day.rides():
            if ride.state == "scheduled" and (walk := ride.pickup_walk):
                place = self.told.setdefault(ride.request_id, (walk.lat, walk.lon))
                assert (walk.lat, walk.lon) == place
                if stop := planned.get(ride.request_id):
                    assert (stop.lat, stop.lon) == place
                    assert (stop.time - ride.wished_time).total_seconds() >= walk.walk_s


TestDayOnFoot = DayOnFoot.TestCase
TestDayOnFoot.settings = settings(max_examples=8, stateful_step_count=40)
