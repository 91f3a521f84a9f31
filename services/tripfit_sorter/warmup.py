"""Compiles or loads the sorter's kernels, so that no request has to wait for that."""

from dataclasses import replace

from tripfit.clock import Clock
from tripfit.messages import Feedback, ScheduleChanged
from tripfit.messages.warmup import warmup_request
from tripfit.roads.index import Roads
from tripfit.schedules.stops import as_rows, parked
from tripfit.settings import Settings
from tripfit_sorter.sorter import Sorter


def load_kernels(roads: Roads, settings: Settings) -> None:
    """Run every kernel that this strategy needs, on a made-up fleet. No user's measure is run."""
    sorter = Sorter(roads, replace(settings, measures=None), Clock(replay=True))
    rows = as_rows([parked(0, 0, seats=1, wheelchair_places=0)])
    sorter.on_schedule(ScheduleChanged(1, 0, rows))
    if settings.has_walks:
        sorter.on_routed(warmup_request(walks=True))
    routed = warmup_request()
    sorter.on_routed(routed)
    sorter.on_feedback(Feedback(routed.request.request_id, vehicle=0, index=0))
