import pytest

from tests.support.driver import time_at
from tests.support.watching import ms_at
from tripfit.messages import Assignment, Reason
from tripfit_scheduler.decision import Decision

TIMES_S = (1.001, 60, 300, 360)


@pytest.mark.parametrize(
    ("decision", "assignment"),
    [
        (
            Decision("a", None, "v", *map(ms_at, TIMES_S)),
            Assignment("a", "accepted", "v", *map(time_at, TIMES_S)),
        ),
        (Decision("a", Reason.NO_VEHICLES), Assignment("a", "rejected", reason=Reason.NO_VEHICLES)),
    ],
)
def test_a_decision_and_its_assignment_say_the_same(decision, assignment):
    assert decision.assignment() == assignment
    assert Decision.of(assignment) == decision
