"""The rows of trips.csv and stops.csv. Times are milliseconds since 1970."""

from dataclasses import dataclass

from tripfit_simulator.check.violation import Kind, Violation

Point = tuple[float, float]  # Latitude, longitude.


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Trip:
    """A request, served or not. A blank cell is "" or None."""

    line: int
    request_id: str
    vehicle_id: str
    pickup_ms: int | None
    dropoff_ms: int | None

    def violation(self, kind: Kind, message: str) -> Violation:
        """Return a violation found on this row."""
        return Violation(
            kind=kind,
            message=message,
            file="trips.csv",
            line=self.line,
            vehicle_id=self.vehicle_id or None,
            request_id=self.request_id,
        )


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Rejection(Trip):
    """A request that was turned down, perhaps because it had no usable time."""

    reason: str
    known_ms: int | None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Ride(Trip):
    """An accepted request, with the terms that apply to it."""

    status: str
    requested_ms: int
    known_ms: int
    window_ms: int
    dropoff_window_ms: int
    max_ride_ms: int
    arrive_by_ms: int | None
    boarding_ms: int
    origin: Point
    destination: Point
    passengers: int
    wheelchairs: int
    pickup_by_ms: int | None
    dropoff_by_ms: int | None
    promise_kept: str
    pickup_estimate_ms: int | None
    dropoff_estimate_ms: int | None
    broken_vehicle_id: str  # The vehicle that they were waiting for when it broke down.
    delayed_vehicle_ids: tuple[str, ...]  # Those that were held up, and then handed them on.
    walk_limit_ms: int
    needs_stop: bool
    walks_ms: tuple[int, int]  # To the pick-up, and from the drop-off.
    door_nodes: tuple[int, int] | None  # Where it would begin and end, if the rider may walk.

    def asked_for(self, stop: "Stop") -> Point:
        """Return the point that a pick-up or a drop-off is for."""
        return self.origin if stop.kind == "pickup" else self.destination

    @property
    def served(self) -> bool:
        """Whether the party is said to have arrived."""
        return self.status == "served"


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Stop:
    """One thing that a vehicle did. `node` is only a hint, for nodes that share a place."""

    line: int
    vehicle_id: str
    time_ms: int
    kind: str
    request_id: str
    point: Point
    node: int | None

    @property
    def has_rider(self) -> bool:
        """Whether someone gets on or off here, or was to get on."""
        return self.kind in {"pickup", "dropoff", "stranded", "no_show"}

    def violation(self, kind: Kind, message: str) -> Violation:
        """Return a violation found on this row."""
        return Violation(
            kind=kind,
            message=message,
            file="stops.csv",
            line=self.line,
            vehicle_id=self.vehicle_id,
            request_id=self.request_id or None,
        )
