from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from tripfit.messages.notices import Entry
from tripfit_scheduler.records.facts import facts_of, weighed

NOON = datetime(2024, 1, 1, 12, tzinfo=UTC)

entries = st.builds(
    Entry,
    kind=st.sampled_from(["boarded", "alighted", "moved"]),
    time=st.integers(0, 2).map(lambda minutes: NOON + timedelta(minutes=minutes)),
    by=st.just("plan"),
    vehicle_id=st.sampled_from("ab"),
    assumed=st.sampled_from([True, True, False]),
)


@given(st.lists(entries, max_size=4))
def test_the_short_way_to_a_record_gives_what_weighing_does(history):
    assert facts_of(history, NOON) == weighed(history, NOON)
