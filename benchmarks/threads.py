"""Whether a second thread pays. Runs take turns, and are timed by the wall clock."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import click

from benchmarks.cases import Case, recorded
from tripfit_routing.router import Router
from tripfit_simulator import Settings, simulate
from tripfit_simulator.dispatcher import Dispatcher
from tripfit_simulator.simulation import dispatch_order
from tripfit_simulator.trips.requests import as_requests

_BATCH = 256
_HAND_OVERS = 2000


def _replay_us(case: Case, mapping: Callable[..., Iterable]) -> float:
    """Only routing can run ahead: each ranking needs the decision before it."""
    router = Router(case.network, settings := Settings())
    dispatcher = Dispatcher(router, settings)
    dispatcher.start(case.fleet, router.depot(case.fleet.depot))
    requests = list(as_requests(case.trips, dispatch_order(case.trips, settings)))
    batches = [requests[first : first + _BATCH] for first in range(0, len(requests), _BATCH)]
    began_s = time.perf_counter()
    for batch in mapping(dispatcher.route, batches):
        for routed in batch:
            dispatcher.bus.publish(routed)
    return 1e6 * (time.perf_counter() - began_s) / len(requests)


def _hand_over_us(second: ThreadPoolExecutor) -> float:
    """Sharing out one kernel would cost this each time, and save at most half of the kernel."""
    began_s = time.perf_counter()
    for _ in range(_HAND_OVERS):
        second.submit(int).result()
    return 1e6 * (time.perf_counter() - began_s) / _HAND_OVERS


@click.command(help=__doc__)
@click.option("--runs", type=click.IntRange(min=1), default=3, show_default=True)
def main(runs: int) -> None:
    """Print the medians on `peak` with 2,000 x 10."""
    case = recorded("peak", 2000, 10)
    simulate(case.network, case.trips.take([0]), case.fleet)  # Loads the kernels.
    with ThreadPoolExecutor(1) as second:
        rounds = [
            (_replay_us(case, map), _replay_us(case, second.map), _hand_over_us(second))
            for _ in range(runs)
        ]
    titles = ("A request, on one thread", "With routing on a second", "One hand-over and back")
    for title, took_us in zip(titles, zip(*rounds, strict=True), strict=True):
        print(f"{title}: {median(took_us):.0f} µs")


if __name__ == "__main__":
    main()
