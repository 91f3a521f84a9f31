"""What is stored and sent of a change. Nodes are 60 s apart, and `a` starts at node 0."""

import pytest
from hypothesis import settings
from hypothesis.stateful import invariant
from msgspec.structs import replace

from tests.scheduler.durable.test_anything_may_happen import ServiceDay
from tests.support.day import seconds
from tripfit.messages.commands import CancelRequest, ChangeVehicle, Report
from tripfit.messages.notices import Ride, StopList
from tripfit.messages.record import as_record
from tripfit.schedules.stops import as_rows
from tripfit.store import batches, vehicles

HOUR_S = 3600


def book_hourly(day, hours):
    for hour in range(1, hours + 1):
        assert day.book(f"r{hour}", 1, 2, at_s=hour * HOUR_S)[0] == "a"


def seen(day, now_s, node):
    day.until(now_s)
    day.send(Report("a", "position", day.point(node)))
    return day.batch


def written(batch):
    """Return the stops and the rides that a batch stores, and the bytes in its outbox."""
    stops = sum(len(it.stops) for it in (*batch.vehicles, *batch.pages))
    return stops, len(batch.changed), sum(len(it.value) for it in batch.outgoing)


def test_a_booking_writes_no_more_in_a_longer_schedule(day):
    book_hourly(day, 20)
    day.book("x", 1, 2, at_s=15.5 * HOUR_S)
    stops, rides, sent_bytes = written(day.batch)
    day.tell(CancelRequest("x"))
    for hour in range(21, 60):
        day.book(f"r{hour}", 1, 2, at_s=hour * HOUR_S)
    day.book("y", 1, 2, at_s=15.5 * HOUR_S)
    assert written(day.batch) == (stops, rides, pytest.approx(sent_bytes, rel=0.05))
    assert stops <= 12 + 3 * 2  # The near rows, and the pages of this rider and two neighbours.


def test_the_driver_and_the_store_have_all_stops_or_the_next(day):
    book_hourly(day, 20)
    whole = day.vehicles()["a"].stop_list()
    assert [it.request_id for it in whole.stops[::2]] == [f"r{hour}" for hour in range(1, 21)]
    assert day.of_kind(StopList)[-1] == whole
    for count in (1, 11, 12, 39, 40, 41):
        shortened = replace(whole, stops=whole.stops[:count], more=max(40 - count, 0))
        assert vehicles.find(day.store, "a", count).stop_list() == shortened


def test_an_unsent_stop_list_is_made_again_from_the_vehicle(day):
    book_hourly(day, 20)
    unsent = batches.load(day.store, day.area).unsent
    assert unsent[-1] == as_record(day.of_kind(StopList)[-1], "a")


def test_a_position_from_the_same_place_writes_only_where_and_when(day):
    book_hourly(day, 20)
    for now_s in (5, 10):
        seen(day, now_s, node=0)
    batch = seen(day, 15, node=0)
    assert (written(batch), batch.stop_lists, len(batch.positions)) == ((0, 0, 0), [], 1)
    day.restart()
    assert seconds(day.of_kind(Ride)[-1].pickup_time) == 20 * HOUR_S
    assert day.vehicles()["a"].seen_ms == day.now_ms


def test_a_position_on_the_move_touches_no_page_and_tells_no_driver(day):
    book_hourly(day, 20)
    seen(day, 0, node=0)
    batch = seen(day, 120, node=2)
    assert ([len(it.stops) for it in batch.vehicles], batch.pages) == ([12], [])
    assert (batch.stop_lists, batch.changed) == ([], [])


def test_a_delay_reaches_the_riders_on_later_pages(day):
    for k in range(12):  # To and fro, each due as the one before is set down.
        day.book(f"r{k}", 1 + k % 2, 2 - k % 2, at_s=60 + 60 * k, window_s=20)
    day.report("a", "delay", delay_s=30)
    assert (seconds(day.ride("r11").pickup_time), day.ride("r11").at_risk) == (750, True)


def test_pages_come_forward_as_stops_are_served(day):
    book_hourly(day, 20)
    day.restart()
    day.until(18.5 * HOUR_S)
    assert [name for _, name, _ in day.stops("a")] == ["r19", "r19", "r20", "r20"]
    assert day.book("x", 2, 1, at_s=19 * HOUR_S + 60) == ("a", 19 * HOUR_S + 60, 19 * HOUR_S + 120)
    assert day.tell(ChangeVehicle("a", capacity=3)) == "done"
    assert day.vehicles()["a"].paged == 0


class DayOnTinyPages(ServiceDay):
    """All but two stops are on pages of a minute."""

    def __init__(self):
        super().__init__()
        self._patch = pytest.MonkeyPatch()
        self._patch.setattr("tripfit_scheduler.durable.plans.NEAR_ROWS", 3)
        self._patch.setattr("tripfit.schedules.paging._PAGE_MS", 60_000)

    @invariant()
    def the_store_the_sorter_and_the_drivers_have_the_schedulers_stops(self):
        told = {it.vehicle_id: it.stops for it in self.day.of_kind(StopList)}
        for name, vehicle in self.day.vehicles().items():
            own, copy = self.day.schedules(vehicle.number)
            later = len(own) - 2  # Time passing changes only the first two.
            assert len(vehicle.stops) == len(own) <= len(copy)
            for rows in (as_rows(vehicle.stops), copy):
                assert later <= 0 or rows[-later:].tolist() == own[2:].tolist()
            riders = [it.request_id for it in vehicle.stop_list().stops]
            if not self.day.area.settings.plans_ahead:  # Which holds stop lists back.
                assert not riders or [it.request_id for it in told[name]][-len(riders) :] == riders

    def teardown(self):
        try:
            super().teardown()
        finally:
            self._patch.undo()


TestDayOnTinyPages = pytest.mark.slow(DayOnTinyPages.TestCase)
TestDayOnTinyPages.settings = settings(max_examples=15, stateful_step_count=30)
