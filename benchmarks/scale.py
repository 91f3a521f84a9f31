"""Times plain insertion: against fleet size, by strategy, and for rejections."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean

import click
import numpy as np
from matplotlib.figure import Figure

from benchmarks.cases import Case, generated_trips, network_of, recorded
from tripfit.messages import Assignment, TripRequest
from tripfit.settings import Settings
from tripfit_routing.router import Router
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.dispatcher import Dispatcher
from tripfit_simulator.simulation import dispatch_order
from tripfit_simulator.trips import Trips
from tripfit_simulator.trips.requests import as_requests

_FLEETS = (1000, 3000, 10_000, 30_000)
_REQUESTS_PER_VEHICLE_HOUR = 20_348 / 3000  # So 30,000 vehicles get ten times Manhattan's peak.
_HOURS = 0.25
_TURNS = 100


class Contender:
    """A dispatcher with its requests, and the CPU time that each took."""

    def __init__(
        self, router: Router, trips: Trips, fleet: Iterable[tuple[int, int]], **how: str
    ) -> None:
        settings = Settings(rebalance=False, reoptimise=False, **how)
        dispatcher = Dispatcher(router, settings)
        self._publish = dispatcher.bus.publish
        for number, (node, seats) in enumerate(fleet):
            self._publish(*dispatcher.scheduler.add_vehicle(Vehicle(f"v{number}", seats, 0), node))
        self.requests: list[TripRequest] = list(as_requests(trips, dispatch_order(trips, settings)))
        self.took_ms: list[float] = []
        self.accepted: list[bool] = []
        dispatcher.bus.subscribe(Assignment, lambda it: self.accepted.append(not it.reason))

    def go_on_to(self, share: float) -> None:
        """Dispatch requests until this share of them is done."""
        for request in self.requests[len(self.took_ms) : round(share * len(self.requests))]:
            began_s = time.thread_time()
            self._publish(request)
            self.took_ms.append(1000 * (time.thread_time() - began_s))

    def mean_ms(self, *, accepted: bool | None = None) -> float:
        """Leave out the first half, in which kernels load and the vehicles fill up. 0 if none."""
        later = list(zip(self.took_ms, self.accepted, strict=True))[len(self.took_ms) // 2 :]
        return fmean([took_ms for took_ms, yes in later if accepted in {None, yes}] or [0.0])


def _race(contenders: Sequence[Contender]) -> None:
    """Take turns, so that a busy spell on the machine slows all alike."""
    for turn in range(1, _TURNS + 1):
        for contender in contenders:
            contender.go_on_to(turn / _TURNS)


def _at_the_depot(case: Case, strategy: str) -> Contender:
    router = Router(case.network, Settings())
    fleet = [(router.depot(case.fleet.depot), case.fleet.capacity)] * case.fleet.vehicles
    return Contender(router, case.trips, fleet, strategy=strategy)


def _all_over_the_region(vehicles: int) -> Contender:
    router = Router(network_of("mannheim-heidelberg"), Settings())
    requests = round(vehicles * _REQUESTS_PER_VEHICLE_HOUR * _HOURS)
    homes = generated_trips(router.network, vehicles, _HOURS, seed=1)
    nodes = map(router.snap, homes.pickup_lat.tolist(), homes.pickup_lon.tolist())
    trips = generated_trips(router.network, requests, _HOURS)
    return Contender(router, trips, ((node, 10) for node in nodes))


def _strategies(trips: str, vehicles: int, capacity: int) -> None:
    case = recorded(trips, vehicles, capacity)
    contenders = {name: _at_the_depot(case, name) for name in ("fitness", "exact")}
    _race(list(contenders.values()))
    print(f"{trips}, {vehicles:,} x {capacity}")
    for name, it in contenders.items():
        print(f"  {name:<8}{it.mean_ms():7.3f} ms")
        if (ratio := it.mean_ms(accepted=False) / it.mean_ms(accepted=True)) > 0:
            print(f"    a rejection takes {ratio:.2f} x an acceptance")


def _fleet_sizes(plot: Path) -> None:
    contenders = list(map(_all_over_the_region, _FLEETS))
    _race(contenders)
    print("Mannheim-Heidelberg, with demand in step with the fleet")
    for vehicles, it in zip(_FLEETS, contenders, strict=True):
        print(f"  {vehicles:>6,} vehicles{it.mean_ms():7.3f} ms {np.mean(it.accepted):7.1%} served")
    figure = Figure(figsize=(5, 3), layout="constrained")
    axes = figure.subplots()
    axes.semilogx(_FLEETS, [it.mean_ms() for it in contenders], marker="o")
    axes.set_xticks(_FLEETS, [f"{vehicles:,}" for vehicles in _FLEETS])
    axes.set(xlabel="Vehicles, with demand in step", ylabel="CPU ms per request", ylim=(0, None))
    axes.margins(y=0.3)
    plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(plot)


@click.command(help=__doc__)
@click.option("--plot", type=Path, default=Path("out/scale.png"), show_default=True)
def main(plot: Path) -> None:
    """Run the three comparisons."""
    _strategies("peak", 500, 4)
    _strategies("peak", 3000, 10)
    _fleet_sizes(plot)


if __name__ == "__main__":
    main()
