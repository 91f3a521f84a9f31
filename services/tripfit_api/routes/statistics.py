"""Statistics, as JSON and for Prometheus."""

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from tripfit.times import wall_ms
from tripfit_api.gateway import TheGateway
from tripfit_api.metrics import read_metrics
from tripfit_api.openapi import Routes, reply
from tripfit_api.statistics import Statistics, gather

routes = Routes("figures")


@routes.on("GET /v1/statistics", "dispatcher", replies={200: Statistics})
async def get_statistics(gateway: TheGateway) -> Response:
    """Count requests, vehicles and running services."""
    return reply(await gateway.database.read(gather, wall_ms()))


@routes.on("GET /metrics", replies={200: "text/plain"})
async def get_metrics(call: Request, gateway: TheGateway) -> Response:
    """Give the statistics, and this copy's response times, in Prometheus's format."""
    figures = await gateway.database.read(read_metrics, wall_ms())
    text = generate_latest(figures) + generate_latest(call.app.state.calls)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
