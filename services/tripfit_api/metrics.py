"""The deployment's figures for Prometheus. docs/monitoring.md lists them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from sqlalchemy import Connection

from tripfit.store import areas, batches, deployment
from tripfit.store.batches import Progress, Totals
from tripfit.store.delays import BOUNDS_MS
from tripfit.store.deployment import DISPATCHERS, Worker
from tripfit.times import MS_PER_S
from tripfit_api.statistics import OnTime, Statistics, gather

_RIDES = ("accepted", "completed", "cancelled", "no_shows", "failed", "promises_broken")


@dataclass(frozen=True, slots=True)
class Metrics:
    """A collector of what the store held at one time."""

    figures: Statistics
    workers: list[Worker]
    progress: dict[str, Progress]  # By area.

    def collect(self) -> Iterator[Metric]:
        """Yield every metric."""
        yield from _of_the_rides({name: it.totals for name, it in self.progress.items()})
        yield from _of_the_service(self.figures)
        yield from _of_the_margins({it.area: it.on_time for it in self.figures.areas if it.on_time})
        yield from _of_the_queues(self.figures)
        yield from _of_the_workers(self.workers, list(self.progress))
        yield from _of_the_schedulers(self.progress)


def read_metrics(connection: Connection, now_ms: int) -> Metrics:
    """Read them from the store, so that every copy of the API gives the same."""
    progress = {it.name: batches.progress_of(connection, it.slot) for it in areas.every(connection)}
    return Metrics(gather(connection, now_ms), deployment.alive(connection, now_ms), progress)


def _of_the_rides(totals: dict[str, Totals]) -> Iterator[Metric]:
    """Count what corrections take back apart, as Prometheus reads a fall as a restart."""
    taken_back = {
        (area, name): it.taken_back.get(name, 0) for area, it in totals.items() for name in _RIDES
    }
    for name in _RIDES:
        counts = {
            (area,): getattr(it, name) + taken_back[area, name] for area, it in totals.items()
        }
        yield _counter(name, f"Rides: {name.replace('_', ' ')}.", "area", counts)
    yield _counter(
        "taken_back", "Of those, by later reports and corrections.", "area count", taken_back
    )


def _of_the_margins(learned: dict[str, OnTime]) -> Iterator[Metric]:
    paces = {(area,): it.pace for area, it in learned.items()}
    yield _gauge("pace", "Drive times now, over those of the map.", "area", paces)
    margins_s = {(area,): it.margin_s for area, it in learned.items()}
    yield _gauge("margin_seconds", "For a stop that is ten minutes ahead.", "area", margins_s)
    kept = {(area,): it.kept_pct / 100 for area, it in learned.items() if it.kept_pct is not None}
    yield _gauge("promises_kept_ratio", "Of recent promises.", "area", kept)


def _of_the_service(figures: Statistics) -> Iterator[Metric]:
    areas = figures.areas
    sorters = [it.sorter for it in areas if it.sorter]
    rejected = {(it.area, why): n for it in areas for why, n in it.rejected_by_reason.items()}
    yield _counter("rejected", "Rejected requests.", "area reason", rejected)
    fleet = {(it.area, doing): n for it in areas for doing, n in it.vehicles.items()}
    yield _gauge("vehicles", "Vehicles.", "area activity", fleet)
    weights = {(it.area, name): share for it in sorters for name, share in it.weights.items()}
    yield _gauge("sorter_weight", "The weight of each measure.", "area measure", weights)
    yield _gauge(
        "sorter_cutoff", "Vehicles tried.", "area", {(it.area,): it.cutoff for it in sorters}
    )
    workers = {(role,): n for role, n in figures.workers.items()}
    yield _gauge("workers", "Running services.", "role", workers)
    yield _gauge("pending", "Requests answered with 202.", "", {(): figures.pending})
    yield _gauge("dead_letters", "Dead letters kept.", "", {(): figures.dead_letters})
    if (hit_pct := figures.route_cache_hit_pct) is not None:
        yield _gauge("route_cache_hit_ratio", "Routes found ready.", "", {(): hit_pct / 100})


def _of_the_queues(figures: Statistics) -> Iterator[Metric]:
    waiting = {(it.area,): it.backlog for it in figures.areas if it.backlog is not None}
    yield _gauge("backlog", "Requests and commands routed and not yet handled.", "area", waiting)
    if figures.unrouted is not None:
        yield _gauge(
            "unrouted", "Requests and commands not yet routed.", "", {(): figures.unrouted}
        )


def _of_the_workers(workers: list[Worker], names: list[str]) -> Iterator[Metric]:
    failing = {
        (role,): sum(it.role == role and bool(it.problem) for it in workers)
        for role in (*DISPATCHERS, "api")
    }
    yield _gauge("failing_workers", "Services that are stuck, failing or waiting.", "role", failing)
    holding = {
        (name, role): sum(it.role == role and name in it.areas for it in workers)
        for name in names
        for role in DISPATCHERS
    }
    yield _gauge("area_workers", "Services that work on an area.", "area role", holding)


def _of_the_schedulers(progress: dict[str, Progress]) -> Iterator[Metric]:
    text = "From sending a request to its decision."
    delays = HistogramMetricFamily("tripfit_decision_seconds", text, labels=["area"])
    bounds = [*(str(bound_ms / MS_PER_S) for bound_ms in BOUNDS_MS), "+Inf"]
    for name, it in progress.items():
        buckets = list(zip(bounds, accumulate(it.delays.counts), strict=True))
        delays.add_metric([name], buckets, it.delays.total_ms / MS_PER_S)
    yield delays
    failures = {(name,): it.improvement_failures for name, it in progress.items()}
    text = "Of rebalancing, re-optimisation and planning ahead."
    yield _counter("improvement_failures", text, "area", failures)


def _family(
    kind: type[CounterMetricFamily | GaugeMetricFamily],
    name: str,
    text: str,
    labels: str,
    samples: Mapping[Any, float],
) -> Metric:
    family = kind(f"tripfit_{name}", text, labels=labels.split())
    for values, sample in samples.items():
        family.add_metric(values, sample)
    return family


_counter, _gauge = partial(_family, CounterMetricFamily), partial(_family, GaugeMetricFamily)
