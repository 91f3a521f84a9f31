"""Statistics, as JSON and for Prometheus."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from tripfit.times import wall_ms
from tripfit_api.gateway import TheGateway
from tripfit_api.openapi import Routes, reply
from tripfit_api.statistics import Statistics, gather

routes = Routes("figures")


@routes.on("GET /v1/statistics", replies={200: Statistics})
async def get_statistics(gateway: TheGateway) -> Response:
    """Count requests, vehicles and running services."""
    return reply(await gateway.database.read(gather, wall_ms()))


@routes.on("GET /metrics", replies={200: "text/plain"})
async def get_metrics(call: Request, gateway: TheGateway) -> Response:
    """Give the statistics, and this copy's response times, in Prometheus's format."""
    figures = _Collector(await gateway.database.read(gather, wall_ms()))
    text = generate_latest(figures) + generate_latest(call.app.state.calls)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True, slots=True)
class _Collector:
    figures: Statistics

    def collect(self) -> Iterator[Metric]:
        areas = self.figures.areas
        sorters = [it.sorter for it in areas if it.sorter]
        for name in ("accepted", "completed", "cancelled", "no_shows", "failed", "promises_broken"):
            counts = {(it.area,): getattr(it, name) for it in areas}
            yield _counter(name, f"Rides: {name.replace('_', ' ')}.", "area", counts)
        rejected = {(it.area, why): n for it in areas for why, n in it.rejected_by_reason.items()}
        yield _counter("rejected", "Rejected requests.", "area reason", rejected)
        fleet = {(it.area, doing): n for it in areas for doing, n in it.vehicles.items()}
        yield _gauge("vehicles", "Vehicles.", "area activity", fleet)
        weights = {(it.area, name): share for it in sorters for name, share in it.weights.items()}
        yield _gauge("sorter_weight", "The weight of each measure.", "area measure", weights)
        yield _gauge(
            "sorter_cutoff", "Vehicles tried.", "area", {(it.area,): it.cutoff for it in sorters}
        )
        workers = {(role,): n for role, n in self.figures.workers.items()}
        yield _gauge("workers", "Running services.", "role", workers)
        yield _gauge("pending", "Requests answered with 202.", "", {(): self.figures.pending})
        yield _gauge("dead_letters", "Dead letters kept.", "", {(): self.figures.dead_letters})
        if (hit_pct := self.figures.route_cache_hit_pct) is not None:
            yield _gauge("route_cache_hit_ratio", "Routes found ready.", "", {(): hit_pct / 100})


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
