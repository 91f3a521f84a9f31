"""Compiles or loads the scheduler's kernels, so that no request has to wait for that."""

import numpy as np

from tripfit.clock import Clock
from tripfit.index import Roads
from tripfit.messages import Candidates
from tripfit.rehearsal import rehearsed_request
from tripfit.settings import Settings
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.state import Vehicle


def load_kernels(roads: Roads, settings: Settings) -> None:
    """Run every kernel that these settings need, on a made-up fleet."""
    scheduler = Scheduler(roads, settings, Clock(replay=True, now_ms=0))
    scheduler.add_vehicle(Vehicle("rehearsal", seats=1, wheelchair_places=0), node=0)
    vehicles = np.zeros(1, dtype=np.int64)
    scheduler.on_candidates(Candidates(rehearsed_request(), scheduler.state.version, vehicles))
    scheduler.finish()
