"""Vans in Manhattan with a phone each. They find their own way, each at its own pace."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from benchmarks.calls import Caller
from benchmarks.inputs import manhattan, manhattan_trips
from tripfit_routing.route_cache import geometry
from tripfit_routing.router import Router
from tripfit_simulator import Settings, load_map, read_trips

REPORT_S = 5.0

_NOISE_DEGREES = 1e-4  # About 10 m.
_PACES = (0.9, 1.2)


def stamp(time_s: float) -> str:
    """Write a time as the API reads it."""
    return datetime.fromtimestamp(time_s, UTC).isoformat()


class Town:
    """The roads, and the ends of real trips."""

    def __init__(self, seed: int = 0) -> None:
        self.random = np.random.default_rng(seed)
        self._router = Router(load_map(manhattan()), Settings())
        self._trips = read_trips(manhattan_trips("peak"))
        self.way((0, 0), (0, 0))  # Loads the kernels.

    def ends(self) -> dict[str, dict[str, float]]:
        """Draw a pick-up and a drop-off."""
        trips, k = self._trips, self.random.integers(len(self._trips.pickup_lat))
        return {
            "pickup": {"lat": trips.pickup_lat.item(k), "lon": trips.pickup_lon.item(k)},
            "dropoff": {"lat": trips.dropoff_lat.item(k), "lon": trips.dropoff_lon.item(k)},
        }

    def way(self, start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
        """Return rows of seconds, latitude and longitude along the quickest route."""
        router = self._router
        origin, goal, _ = router.routes.direct(*(max(router.snap(*it), 0) for it in (start, end)))
        route = router.routes.between(origin, goal)
        points = np.array([start, *geometry(router.network, router.snapshot.roads, origin, route)])
        along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        return np.vstack([along / max(along[-1], 1e-9) * route.time_ms / 1000, points.T])


class Van:
    """It heads for the first stop on its list, in time for that stop and no sooner."""

    def __init__(self, town: Town, name: str, phone: Caller, start: dict[str, float]) -> None:
        self.name, self.phone, self.start = name, phone, start
        self.stops: list[dict[str, Any]] = []
        self._town, self._pace = town, town.random.uniform(*_PACES)
        self._goal = (start["lat"], start["lon"])
        self._way = np.array([[0.0], [start["lat"]], [start["lon"]]])
        self._version = -1

    @classmethod
    async def added(cls, town: Town, operator: Caller, name: str, **more: object) -> "Van":
        """Put a van in service where somebody was picked up, with a key of its own."""
        start = town.ends()["pickup"]
        vehicle = {"vehicle_id": name, "capacity": 10, "start": start, **more}
        await operator.must("POST /v1/vehicles", vehicle)
        key = await operator.must("POST /v1/keys", {"role": "driver", "name": name})
        return cls(town, name, Caller(operator.url, key["secret"]), start)

    def hear(self, plan: dict[str, Any], now_s: float) -> None:
        """Take a stop list."""
        if plan["version"] < self._version:
            return
        self.stops, self._version = plan["stops"], plan["version"]
        if self.stops and (goal := (self.stops[0]["lat"], self.stops[0]["lon"])) != self._goal:
            self._goal, self._way = goal, self._town.way(self._place(now_s), goal)
            due_s = datetime.fromisoformat(self.stops[0]["time"]).timestamp()
            sets_off_s = max(now_s, due_s - self._way[0, -1])
            self._way[0] = sets_off_s + self._pace * self._way[0]

    async def report(self, now_s: float) -> int:
        """Send a position, and return the status."""
        lat, lon = self._place(now_s) + self._town.random.normal(0, _NOISE_DEGREES, 2)
        fix = {"kind": "position", "position": {"lat": lat, "lon": lon}, "time": stamp(now_s)}
        return (await self.phone.call(f"POST /v1/vehicles/{self.name}/reports", fix))[0]

    async def tap(self, now_s: float) -> bool:
        """Serve the next stop if the van is there, and tell whether it was."""
        if self.stops and "request_id" in (stop := self.stops[0]) and now_s >= self._way[0, -1]:
            kind = "boarded" if stop["kind"] == "pickup" else "alighted"
            tap = {"kind": kind, "request_id": stop["request_id"], "time": stamp(now_s)}
            _, left = await self.phone.call(f"POST /v1/vehicles/{self.name}/reports?stops=5", tap)
            unanswered = {"version": self._version, "stops": self.stops[1:]}
            self.hear(left if "stops" in left else unanswered, now_s)
            return True
        return False

    def _place(self, now_s: float) -> tuple[float, float]:
        times_s, lat, lon = self._way
        return float(np.interp(now_s, times_s, lat)), float(np.interp(now_s, times_s, lon))
