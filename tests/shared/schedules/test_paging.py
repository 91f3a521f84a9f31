import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tripfit.schedules.paging import (
    changed_pages,
    errands_of,
    pages_of,
    rows_of_riders,
    rows_on,
    with_changes,
)
from tripfit.schedules.stops import Stop, StopKind, as_rows, as_stops
from tripfit.times import MINUTE_MS

MINUTES = st.lists(st.integers(0, 200), max_size=30)


def at(minutes):
    return as_rows(Stop(time_ms=it * MINUTE_MS, booking=it) for it in minutes)


def test_a_new_stop_changes_only_the_page_of_its_quarter_of_an_hour():
    before, after = pages_of(at([0, 14, 15, 50])), pages_of(at([0, 14, 15, 29, 50]))
    assert list(before) == [0, 1, 3]
    assert changed_pages(before, after) == {1: at([15, 29]).tobytes()}
    assert changed_pages(before, pages_of(at([0, 14, 15]))) == {3: b""}


@given(MINUTES, MINUTES)
def test_pages_and_their_changes_give_the_rows_back_even_out_of_order(old, new):
    pages = pages_of(at(old))
    changed = changed_pages(pages, pages_of(at(new)))
    for _ in ("once", "again"):
        pages = with_changes(pages, changed)
        assert as_stops(rows_on(*pages.values())) == as_stops(at(new))


@given(MINUTES, MINUTES)
def test_riders_rows_are_those_of_their_bookings(schedule, some):
    found = as_stops(rows_of_riders(at([999, *schedule]), at(some)))
    assert [it.booking for it in found] == [999, *(it for it in schedule if it in some)]


MAP_NODE = np.array([0, 0, 1], np.int32)  # The first two nodes are two ways into one place.
FEW = st.integers(0, 2)
KINDS = st.sampled_from([StopKind.PICKUP, StopKind.DROPOFF])
STOPS = st.builds(Stop, time_ms=FEW, booking=st.integers(0, 1), node=FEW, kind=KINDS)


def plain_errands(stops):
    return [(it.booking, it.kind, MAP_NODE[it.node]) for it in stops[1:]]


@given(st.lists(STOPS, min_size=1, max_size=4), STOPS, st.integers(0, 4))
def test_errands_are_alike_just_if_the_same_is_to_be_done_at_the_same_places(stops, other, k):
    edited = [*stops[:k], other, *stops[k + 1 :]]
    (before, _), (after, times_ms) = (errands_of(as_rows(it), MAP_NODE) for it in (stops, edited))
    assert (before == after) == (plain_errands(stops) == plain_errands(edited))
    assert times_ms.tolist() == [it.time_ms for it in edited[1:]]
