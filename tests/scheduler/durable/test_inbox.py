"""Messages that come too early, or on the wrong map; and a store that has gone back in time."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from msgspec.structs import replace

from tests.support.day import Day, when
from tests.support.driver import router_for
from tests.support.networks import line
from tripfit.messages import Candidates, DeadLetter, Reason
from tripfit.messages.commands import AddVehicle, CancelRequest, RoutedCommand
from tripfit.messages.notices import Outcome, Ride
from tripfit.settings import Settings
from tripfit.store import retention
from tripfit.times import to_ms


@pytest.fixture
def day():
    with closing(Day(line())) as opened:
        opened.add("a")
        yield opened


def on_an_old_map(message, sent_s=0):
    router = router_for(line(), Settings())
    if isinstance(message, AddVehicle | CancelRequest):
        return replace(router.on_command(message, "c1", depot=0), snapshot="old")
    (routed,) = router.on_request(message, to_ms(when(sent_s)))
    return Candidates(replace(routed, snapshot="old"), 0, np.zeros(0, np.int64))


def circle(day, message):
    """Deliver a message every 4 s for as long as it is sent back. Return how often that is."""
    for turn in range(100):
        day.until(4 * turn)
        day.deliver(message)
        if len(day.sent_back) == turn:
            return turn
    return None


@pytest.mark.parametrize("booked_s", [7200, -(10**9)])
def test_a_request_is_sent_back_with_the_time_at_which_it_was_first_sent(day, booked_s):
    day.until(3)
    day.deliver(on_an_old_map(day.request("x", 2, 4, booked_at=when(booked_s)), sent_s=1))
    assert [it.time_ms for it in day.sent_back] == [to_ms(when(1))]


def test_a_request_that_keeps_coming_on_another_map_is_rejected_with_a_dead_letter(day):
    assert circle(day, on_an_old_map(day.request("x", 2, 4))) == 5  # 20 s
    (letter,) = day.of_kind(DeadLetter)
    assert (day.ride("x").state, letter.request_id) == ("rejected", "x")
    assert "on map old" in letter.cause


def test_quick_turns_do_not_use_up_a_requests_time(day):
    request = day.request("x", 2, 4)
    day.deliver(*[on_an_old_map(request)] * 50)
    day.send(request)
    assert (day.ride("x").state, day.of_kind(DeadLetter)) == ("scheduled", [])


@pytest.mark.parametrize(
    ("command", "status"), [(AddVehicle("b", 4), "refused"), (CancelRequest("x"), "done")]
)
def test_a_command_that_keeps_coming_on_another_map_gets_an_outcome(day, command, status):
    day.book("x", 2, 4)
    assert circle(day, on_an_old_map(command)) == 5
    assert (day.of_kind(Outcome)[-1].status, len(day.of_kind(DeadLetter))) == (status, 1)


def test_a_command_that_keeps_coming_to_another_area_is_refused(day):
    day.put(Ride("x", "accepted", "scheduled", day.request("x", 2, 4), area="north"))
    strayed = RoutedCommand("c1", CancelRequest("x"), router_for(line(), Settings()).snapshot.name)
    assert circle(day, strayed) == 5
    assert "its ride is in another" in day.of_kind(Outcome)[-1].refusal.detail


@pytest.mark.parametrize(("app", "state"), [("ours", "cancelled"), ("theirs", "scheduled")])
@pytest.mark.parametrize("copy_first", [True, False])
def test_a_cancellation_sent_to_another_area_catches_its_request_here(day, app, state, copy_first):
    copy = RoutedCommand("c1", CancelRequest("x", "ours"), "any", copy=True)
    steps = [lambda: day.book("x", 2, 4, app=app), lambda: day.deliver(copy)]
    for step in reversed(steps) if copy_first else steps:
        step()
    assert day.ride("x").state == state
    assert "c1" not in [it.command_id for it in day.of_kind(Outcome)]  # The other area tells it.


def test_an_early_cancellation_is_forgotten_in_time(day):
    day.tell(CancelRequest("x", "ours"))
    retention.forget_some(day.store, before_ms=1)
    assert day.book("x", 2, 4, app="ours") == ("a", 120, 240)


def test_an_early_cancellation_that_was_stored_as_a_ride_still_holds(day):
    day.put(Ride("x", "rejected", "cancelled", None, "ours", "town", reason=Reason.CANCELLED))
    assert day.book("x", 2, 4, app="ours") == "cancelled"


def test_versions_rise_after_a_backup_is_restored(day):
    live = day.store.connection.driver_connection
    day.restart(wall_ms=to_ms(when(0)))
    day.store.commit()
    with closing(sqlite3.connect(":memory:")) as backup:
        live.backup(backup)
        for number in range(3):
            day.book(f"r{number}", 2, 4)
        day.store.commit()
        backup.backup(live)
    before = day.heard[-1].version
    day.restart(wall_ms=to_ms(when(1)))
    day.book("x", 2, 4)
    assert before < day.ride("x").version == day.vehicles()["a"].version < 2**53
