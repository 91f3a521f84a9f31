"""A running system for tests: `tripfit serve` on a thread, and helpers for any system's API."""

import asyncio
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import httpx

from tests.support.networks import lat_lon, line
from tripfit.service.web import listen, url_of
from tripfit.settings import Settings, UniformFleet
from tripfit_cli.embedded import Embedding, embedded_services, embedded_store
from tripfit_routing.areas import AreaPlan

KEY = "the-operators-key-for-tests"
NOON = datetime(2030, 5, 4, 12, tzinfo=UTC)


def eventually(look, timeout_s=60):
    """Return the first truthy thing that `look` returns."""
    deadline_s = time.monotonic() + timeout_s
    while not (found := look()):
        assert time.monotonic() < deadline_s, f"{look} found nothing in {timeout_s} s"
        time.sleep(0.05)
    return found


def at(seconds):
    return (NOON + timedelta(seconds=seconds)).isoformat().replace("+00:00", "Z")


def point(node, east_m=0):
    """A node of `line()`."""
    return dict(zip(("lat", "lon"), lat_lon(east_m, 500 * node), strict=True))


def ride(request_id, pickup=1, dropoff=3, at_s=0, **more):
    when = {} if at_s is None else {"pickup_time": at(at_s)}
    return {
        "request_id": request_id,
        "pickup": point(pickup),
        "dropoff": point(dropoff),
        **when,
        **more,
    }


def on_a_line(vehicles=1, network=None, **settings):
    """Two-seaters at the south end of ten nodes, 60 s apart."""
    fleet = UniformFleet(vehicles=vehicles, capacity=2, depot=lat_lon(0, 0)) if vehicles else None
    chosen = Settings(**{"rebalance": False} | settings)
    return AreaPlan(map_source=network or line(), settings=chosen, fleet=fleet)


class Api(httpx.Client):
    def __init__(self, url, key=KEY):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=30, trust_env=False, verify=False)

    def new_key(self, role, name):
        return self.post("/v1/keys", json={"role": role, "name": name}).json()

    def acting_as(self, role, name):
        return Api(self.base_url, self.new_key(role, name)["secret"])

    def as_rider(self, request_id):
        link = self.post(f"/v1/requests/{request_id}/link").raise_for_status().json()
        return Api(self.base_url, link["path"].removeprefix("/ride#"))

    def read(self, path, **query):
        return self.get(path, params=query).raise_for_status().json()

    def book(self, request):
        """Return the decision, however long it takes."""

        def decision():
            response = self.post("/v1/requests", json=request)
            assert response.status_code in (200, 202, 503), response.text
            return response.status_code == 200 and response.json()

        return eventually(decision)

    def command(self, method, path, **more):
        """Return the response to a change, having waited until it is made."""
        response = self.request(method, path, **more)
        if response.status_code == 202:
            outcome = f"/v1/commands/{response.json()['command_id']}"
            eventually(lambda: self.read(outcome)["status"] != "pending")
        return response


@contextmanager
def serving(folder, *plans, without=(), store=embedded_store, **options):
    """Yield an operator's client. The roles named in `without` do not run."""
    usual = {"clock": "replay", "rate_limit": 1e6, "keep_days": 30, "in_flight": 64}
    embedding = Embedding(plans=list(plans or [on_a_line()]), operator_key=KEY, **usual | options)
    listener, stopping, loop = listen("127.0.0.1", 0), asyncio.Event(), asyncio.new_event_loop()
    api = Api(url_of(listener))
    api.services = {}

    async def run():
        async with store(folder, embedding.clock) as database:
            services = await embedded_services(database, listener, stopping, embedding)
            api.services = {service.role: service for service in services}
            if without:
                services[0].lacks = lambda: asyncio.sleep(0)
            await asyncio.gather(*(it.run() for it in services if it.role not in without))

    thread = threading.Thread(target=loop.run_until_complete, args=[run()])
    thread.start()
    try:
        eventually(lambda: api.services and api.get("/readyz").is_success, timeout_s=600)
        yield api
    finally:
        api.close()
        loop.call_soon_threadsafe(stopping.set)
        thread.join()
        loop.close()
