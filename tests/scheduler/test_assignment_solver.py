import numpy as np
import pytest

from tripfit_scheduler.rebalancing import assignment


@pytest.mark.parametrize("module", [assignment._COMPILED, "scipy.optimize._moved"])  # noqa: SLF001
def test_the_solver_is_found_wherever_scipy_keeps_it(monkeypatch, module):
    monkeypatch.setattr(assignment, "_COMPILED", module)
    solve = assignment.assignment_solver.__wrapped__()
    # 4 + 4 beats 5 + 1.
    assert solve(np.array([[5, 4], [4, 1]]), maximize=True)[1].tolist() == [1, 0]
