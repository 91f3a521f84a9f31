"""Runs many simulations on one map, each on a core of its own."""

import multiprocessing
import os
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from tqdm import tqdm

from tripfit.areas.coverage import Coverage
from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet, require_count
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.day.events import Noise
from tripfit_simulator.day.fleet_file import Listed
from tripfit_simulator.prices import Prices
from tripfit_simulator.trips import Trips

if TYPE_CHECKING:
    from tripfit_simulator.run import Run

Summary: TypeAlias = dict[str, Any]


class Case(NamedTuple):
    """One simulation."""

    trips: Trips
    fleet: UniformFleet | Listed
    settings: Settings
    coverage: Coverage | None = None
    noise: Noise = Noise()
    traffic: float | None = None
    prices: Prices | None = None


def resized(
    fleet: UniformFleet | Listed, vehicles: int, capacity: int | None = None
) -> UniformFleet | Listed:
    """Return a fleet of another size. Of a file's vehicles, those are the first so many."""
    if isinstance(fleet, UniformFleet):
        return replace(
            fleet, vehicles=vehicles, capacity=fleet.capacity if capacity is None else capacity
        )
    require_count(f"vehicles, of those in {fleet.source},", vehicles, 1, len(fleet.vehicles))
    return fleet._replace(vehicles=fleet.vehicles[:vehicles])


class Runner:
    """Keeps its workers from one list of cases to the next. Close it after the last."""

    def __init__(
        self, network: RoadNetwork, jobs: int | None = None, *, progress: bool = False
    ) -> None:
        self._network, self._jobs, self._progress = network, jobs or _cores(), progress
        self._pool: ProcessPoolExecutor | None = None

    def run(self, cases: Sequence[Case]) -> Iterator[tuple[int, Summary]]:
        """Yield each case's number and summary as it finishes.

        A summary also has `cpu_s`, the requests `off_map`, and `index_percentiles` from 0 to 100.
        """
        in_turn = enumerate(_summarise(self._network, case) for case in cases)
        finished = self._in_parallel(cases) if min(self._jobs, len(cases)) > 1 else in_turn
        hidden = not self._progress
        yield from tqdm(finished, total=len(cases), unit=" runs", leave=False, disable=hidden)

    def close(self) -> None:
        """End the workers."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def _in_parallel(self, cases: Sequence[Case]) -> Iterator[tuple[int, Summary]]:
        network = self._network
        if not self._pool:
            _warm_up(network, cases[0])  # Builds the index and the kernels once, for all workers.
            # Forking would copy the locks of pyarrow's threads, held or not.
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._jobs, context, _end_with_parent)
        try:
            numbers = {self._pool.submit(_summarise, network, it): n for n, it in enumerate(cases)}
            for future in as_completed(numbers):
                yield numbers[future], future.result()
        except BrokenProcessPool as error:
            jobs = min(self._jobs, len(cases))
            msg = f"A run was killed, perhaps for lack of memory. Try fewer --jobs than {jobs}."
            raise InputError(msg) from error


def _summarise(network: RoadNetwork, case: Case) -> Summary:
    _warm_up(network, case)  # Loading kernels would count against a worker's first case.
    began_s = time.process_time()
    run = _simulate(network, case)
    summary = run.summary | {"cpu_s": round(time.process_time() - began_s, 3)}
    del summary["speed_factor"]  # It is in the network already, so it would always read 1.
    summary["off_map"] = int((~run.driven.on_map).sum())
    indices = run.effort.indices
    summary["index_percentiles"] = (
        np.percentile(indices, range(101), method="inverted_cdf").tolist() if indices else []
    )
    return summary


def _warm_up(network: RoadNetwork, case: Case) -> None:
    _simulate(network, case._replace(trips=case.trips.take([]), fleet=resized(case.fleet, 1)))


def _simulate(network: RoadNetwork, case: Case) -> "Run":
    from tripfit_simulator.simulation import simulate

    trips, fleet, settings, coverage, noise, traffic, prices = case
    return simulate(
        network,
        trips,
        fleet,
        settings,
        service_area=coverage,
        noise=noise.share,
        traffic=traffic,
        seed=noise.seed,
        cost_per_hour=prices.cost_per_hour if prices else None,
        cost_per_km=prices.cost_per_km if prices else None,
    )


def _cores() -> int:
    # A container may be allowed fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with_parent() -> None:
    """Make a worker end quietly on Ctrl-C, and not outlive a parent that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=watch, daemon=True).start()
