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


def run_cases(
    network: RoadNetwork, cases: Sequence[Case], jobs: int | None = None, *, progress: bool = False
) -> Iterator[tuple[int, Summary]]:
    """Yield each case's number and summary as it finishes.

    A summary also has `cpu_s`, the requests `off_map`, and `index_percentiles` from 0 to 100.
    """
    if not cases:
        return
    _warm_up(network, cases[0])  # Builds the index and the kernels once, for all workers.
    jobs = min(jobs or _cores(), len(cases))
    in_turn = enumerate(_summarise(network, case) for case in cases)
    finished = in_turn if jobs == 1 else _in_parallel(network, cases, jobs)
    yield from tqdm(finished, total=len(cases), unit=" runs", leave=False, disable=not progress)


def _in_parallel(
    network: RoadNetwork, cases: Sequence[Case], jobs: int
) -> Iterator[tuple[int, Summary]]:
    # Forking would copy the locks of pyarrow's threads, held or not.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _end_with_parent)
    try:
        numbers = {pool.submit(_summarise, network, case): n for n, case in enumerate(cases)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    except BrokenProcessPool as error:
        msg = f"A run was killed, perhaps for lack of memory. Try fewer --jobs than {jobs}."
        raise InputError(msg) from error
    finally:
        pool.shutdown(cancel_futures=True)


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

    trips, fleet, settings, coverage, noise, traffic = case
    return simulate(
        network,
        trips,
        fleet,
        settings,
        service_area=coverage,
        noise=noise.share,
        traffic=traffic,
        seed=noise.seed,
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
