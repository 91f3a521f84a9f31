"""What an operator or planner may choose about dispatch."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from tripfit.errors import InputError
from tripfit.times import s_to_ms

Strategy = Literal["fitness", "direction", "exact"]
Booking = Literal["live", "prebooked"]

MAX_VEHICLES = 1_000_000
MAX_PARTY = 10_000  # Also a vehicle's capacity: loads are held in 16 bits.
MAX_DURATION_S = 86_400
MAX_WALK_S = 1800
WALK_M_PER_S = 1.25


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """The rules and method of dispatch. docs/method.md explains each."""

    window_s: float = 300.0
    boarding_s: float = 0.0
    wheelchair_boarding_s: float = 0.0
    max_snap_m: float = 250.0
    booking: Booking = "live"
    strategy: Strategy = "fitness"
    measures: Sequence[str | Callable[[Any], Any]] | None = None
    learn_weights: bool = True
    cutoff: bool = True
    batch: int = 8
    rider_weight: float = 1.0
    vehicle_cost_s: float | None = None
    rebalance: bool = True
    reoptimise: bool = True
    lock_s: float = 60.0
    horizon_days: float = 90.0
    confirm_stops: bool = False
    silence_s: float = 120.0
    on_time_pct: float | None = None
    lift_cost_s: float | None = None
    walk_s: float = 0.0
    stops: str | None = None  # The path of their file. Only routing reads it.
    stops_on_request: bool = False
    plan_ahead: bool | None = None
    plan_moves: int = 200
    plan_lock_s: float = 3600.0

    def __post_init__(self) -> None:
        for name in ("window_s", "boarding_s", "wheelchair_boarding_s", "lock_s"):
            require_range(name, getattr(self, name), 0, MAX_DURATION_S)
        require_range("vehicle_cost_s", self.vehicle_cost_s or 0, 0, MAX_DURATION_S)
        require_range("lift_cost_s", self.lift_cost_s or 0, 0, MAX_DURATION_S)
        require_range("silence_s", self.silence_s, 10, MAX_DURATION_S)
        require_range("walk_s", self.walk_s, 0, MAX_WALK_S)
        if self.stops is not None:
            object.__setattr__(self, "stops", str(self.stops))  # A caller may give a Path.
        elif self.stops_on_request:
            msg = "stops_on_request is set, but there are no stops. Give their file as stops."
            raise InputError(msg)
        if self.on_time_pct is not None:
            require_range("on_time_pct", self.on_time_pct, 50, 99.5)
        if not self.live and (self.confirm_stops or self.on_time_pct):
            name = "confirm_stops" if self.confirm_stops else "on_time_pct"
            msg = f"{name} needs live booking, but booking is prebooked. Leave out one of the two."
            raise InputError(msg)
        require_range("horizon_days", self.horizon_days, 0, 3660)
        require_range("max_snap_m", self.max_snap_m, 0, 10_000)
        require_range("rider_weight", self.rider_weight, 0, 100)
        require_count("batch", self.batch, 1, MAX_VEHICLES)
        require_count("plan_moves", self.plan_moves, 1, 1_000_000)
        require_range("plan_lock_s", self.plan_lock_s, 0, 7 * MAX_DURATION_S)
        _require_choice("booking", self.booking, get_args(Booking))
        _require_choice("strategy", self.strategy, get_args(Strategy))
        if self.measures is not None and self.strategy != "fitness":
            msg = f"measures are given, but strategy {self.strategy} uses none. Choose fitness."
            raise InputError(msg)

    @property
    def live(self) -> bool:
        """Whether vehicles move while requests come in."""
        return self.booking == "live"

    @property
    def plans_ahead(self) -> bool:
        """Whether far-off bookings are planned again. Unless given, as part of re-optimisation."""
        return self.live and self.reoptimise if self.plan_ahead is None else self.plan_ahead

    @property
    def has_walks(self) -> bool:
        """Whether any rider may be asked to walk."""
        return bool(self.walk_s or self.stops)

    def walk_terms(
        self, wheelchairs: int, own_s: float | None, *, stops_only: bool
    ) -> tuple[float, bool]:
        """Return a party's longest walk, and whether it must go by named stops."""
        if wheelchairs and not (own_s or stops_only):
            return 0, False
        must = stops_only or (self.stops is not None and not self.stops_on_request)
        return self.walk_s if own_s is None else own_s, must

    def boarding_ms(self, wheelchairs: int) -> int:
        """Return how long a party takes to board."""
        return s_to_ms(max(self.boarding_s, self.wheelchair_boarding_s if wheelchairs else 0))

    @property
    def vehicle_cost_ms(self) -> int:
        """The cost of one more vehicle. Unless given: live, a third of the window; else none."""
        if self.vehicle_cost_s is None:
            return s_to_ms(self.window_s / 3) if self.live else 0
        return s_to_ms(self.vehicle_cost_s)

    @property
    def lift_cost_ms(self) -> int:
        """The most that a needless ride with a lift costs. Unless given, a window."""
        return s_to_ms(self.window_s if self.lift_cost_s is None else self.lift_cost_s)


@dataclass(frozen=True, slots=True, kw_only=True)
class UniformFleet:
    """Vehicles of one size that start at one place: by default, the map's central junction."""

    vehicles: int
    capacity: int
    wheelchair_places: int = 0
    depot: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        require_count("vehicles", self.vehicles, 1, MAX_VEHICLES)
        require_count("capacity", self.capacity, 1, MAX_PARTY)
        require_count("wheelchair_places", self.wheelchair_places, 0, MAX_PARTY)
        if self.depot is not None:
            require_range("The depot's latitude", self.depot[0], -90, 90)
            require_range("The depot's longitude", self.depot[1], -180, 180)


def require_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside `[low, high]`."""
    if math.isnan(value) or not low <= value <= high:
        msg = f"{name} is {value}. Give a number from {low:,} to {high:,}."
        raise InputError(msg)


def require_count(name: str, value: float, low: int, high: int) -> None:
    """Refuse anything but a whole number in `[low, high]`."""
    if not hasattr(value, "__index__") or not low <= value <= high:
        msg = f"{name} is {value!r}. Give a whole number from {low:,} to {high:,}."
        raise InputError(msg)


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        msg = f"{name} is {value!r}. Choose from {', '.join(choices)}."
        raise InputError(msg)
