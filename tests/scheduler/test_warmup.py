import numba

from tests.support.driver import roads_of
from tests.support.networks import line
from tripfit_scheduler.warmup import one_node


def test_kernels_compiled_on_the_made_up_map_serve_a_real_one():
    assert numba.typeof(one_node()) == numba.typeof(roads_of(line()))
