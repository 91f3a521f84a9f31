import msgspec
import pytest

from tests.support.driver import roads_of
from tests.support.networks import line
from tripfit.clock import Clock
from tripfit.messages.commands import TuneSorter
from tripfit.settings import Settings
from tripfit_sorter.tunable import TunableSorter

WEIGHTS = {"detour": 0.5, "pocket": 0.25, "reward": 0.25, "cost": 0}


def new_sorter():
    return TunableSorter(roads_of(line()), Settings(), Clock(replay=True))


@pytest.fixture
def memory():
    """What a sorter stores that was tuned, and has had seven successes."""
    sorter = new_sorter()
    assert sorter.tune(TuneSorter(weights=WEIGHTS, cutoff=3)) is None
    sorter.fitness.learner.successes = 7
    return msgspec.msgpack.decode(sorter.remember())


def recalled(memory):
    sorter = new_sorter()
    sorter.recall(msgspec.msgpack.encode(memory))
    tuning = sorter.tuning("town")
    assert (tuning.weights, tuning.weights_fixed, tuning.cutoff) == (WEIGHTS, True, 3)
    return sorter.fitness.learner.successes


def test_a_memory_with_no_tag_is_of_the_first_layout(memory):
    assert memory.pop("layout") == 1
    assert recalled(memory) == 7


def test_of_another_layout_the_tuning_is_kept_and_the_floats_are_not_misread(memory):
    assert recalled(memory | {"layout": 99, "indices": b"other", "old_paths": b"shapes"}) == 0
