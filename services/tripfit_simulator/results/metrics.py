"""The figures of summary.json. docs/simulating.md and docs/costs.md define each."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Floats, Int64s
from tripfit.schedules.stops import StopKind
from tripfit.times import MS_PER_S
from tripfit_simulator.prices import Prices
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.results.outcomes import STATES, History, Outcomes
from tripfit_simulator.trips import Trips

_M_PER_KM = 1000


def demand(
    trips: Trips, driven: Driven, outcomes: Outcomes, reasons: dict[str, str]
) -> dict[str, Any]:
    """Account for every row that was read."""
    counts, direct_ms = Counter(outcomes.status), driven.direct_ms
    return {
        "rows_read": trips.rows_read,
        "unusable": len(trips.unusable),
        "unusable_by_reason": trips.unusable.counts(),
        "requests": len(trips),
        **{state: counts[state] for state in STATES},
        "rejected_by_reason": dict(Counter(reasons.values()).most_common()),
        "accepted_pct": _pct(len(trips) - counts["rejected"], len(trips)),
        "served_pct": _mean(100 * driven.served),
        "served_by_direct_time_pct": _pct(direct_ms[driven.served].sum(), direct_ms.sum()),
    }


def promises(outcomes: Outcomes, history: History) -> dict[str, Any]:
    """Tell how many promises were kept, and in the face of what."""
    owed, kept = int(outcomes.owed.sum()), int(outcomes.kept.sum())
    breakdowns = sum(event.delay_s is None for event in history.events)
    return {
        "promises": owed,
        "promises_kept": kept,
        "promises_kept_pct": _pct(kept, owed),
        "delays": len(history.events) - breakdowns,
        "breakdowns": breakdowns,
    }


def effort(
    requests: int, loop_s: float, request_s: Sequence[float], indices: Sequence[int]
) -> dict[str, Any]:
    """Tell how long dispatching took, and how far down its lists the scheduler had to look."""
    return {
        "runtime_s": round(loop_s, 3),
        "ms_per_request": round(MS_PER_S * loop_s / max(requests, 1), 5),
        **_spread("ms", MS_PER_S * np.asarray(request_s)),
        **_spread("index", indices),
    }


def waits_s(trips: Trips, driven: Driven) -> Floats:
    """Return each served trip's pick-up time less its wished time."""
    return (driven.time_ms[driven.pickup_row] - trips.pickup_ms[driven.served]) / MS_PER_S


def delays_s(driven: Driven) -> Floats:
    """Return each served trip's ride, with any walk from it, less its direct drive."""
    ride_ms: Int64s = np.diff(driven.done_ms).ravel()
    return (ride_ms - driven.direct_ms[driven.served]) / MS_PER_S


def riders(trips: Trips, driven: Driven) -> dict[str, Any]:
    """Tell what the service was like for those who rode."""
    direct_s, delay_s = driven.direct_ms[driven.served] / MS_PER_S, delays_s(driven)
    # A rider shared if the count of rows with company grew while they were on board.
    with_company = driven.on_board(np.ones(len(trips), dtype=np.int64)) > 1
    before: Int64s = np.cumsum(with_company) - with_company
    on, off = driven.spells()
    shared = np.isin(np.flatnonzero(driven.served), driven.trip[on[before[off] > before[on]]])
    return {
        "wait_mean_s": _mean(waits_s(trips, driven)),
        "delay_mean_s": _mean(delay_s),
        "door_to_door_mean_s": _mean(waits_s(trips, driven) + direct_s + delay_s),
        "ride_ratio_mean": _mean(1 + delay_s[direct_s > 0] / direct_s[direct_s > 0]),
        "shared_pct": _mean(100 * shared),
    }


def walks(driven: Driven) -> dict[str, Any]:
    """Tell how many of those who rode also walked, and how long, at both ends together."""
    walks_s = driven.walks_ms[driven.served].sum(axis=1) / MS_PER_S
    return {"walked_pct": _mean(100 * (walks_s > 0)), "walk_mean_s": _mean(walks_s)}


def vehicles(trips: Trips, driven: Driven, seats: dict[str, int]) -> dict[str, Any]:
    """Tell what the service took from the fleet."""
    km = np.bincount(driven.vehicle, driven.legs.length_m) / _M_PER_KM
    pickups = np.flatnonzero(driven.kind == StopKind.PICKUP)
    used = np.unique(driven.vehicle[pickups])
    left_empty = driven.on_board(np.ones(len(trips), dtype=np.int64)) == 0
    load = driven.on_board(trips.passengers)[pickups]
    capacity = np.array([seats[name] for name in driven.names])[driven.vehicle[pickups]]
    per_vehicle = _spread("km_per_vehicle", km[used])
    return {
        "used_vehicles": len(used),
        "driven_km": round(float(km.sum()), 3),
        "empty_km": round(float(driven.legs.length_m[1:][left_empty[:-1]].sum()) / _M_PER_KM, 3),
        **per_vehicle,
        "capacity_util_pct": _mean(100 * load / capacity),
    }


def usage(trips: Trips, driven: Driven, hours: float) -> dict[str, Any]:
    """Set what the fleet took against what it gave. A wheelchair counts as one rider."""
    party, km = trips.passengers + trips.wheelchairs, driven.legs.length_m / _M_PER_KM
    riders, alone_km = (
        int(party[driven.served].sum()),
        driven.direct_m[driven.served].sum() / _M_PER_KM,
    )
    return {
        "vehicle_hours": round(hours, 4),
        "riders": riders,
        "riders_per_vehicle_hour": _ratio(riders, hours),
        "passenger_km": round(float(km[1:] @ driven.on_board(party)[:-1]), 3),
        "drive_alone_km": round(float(alone_km), 3),
        "distance_ratio": _ratio(km.sum(), alone_km),
    }


def costs(figures: dict[str, Any], prices: Prices) -> dict[str, Any]:
    """Price the figures as they are stated, so that a reader's own sum agrees."""
    cost = (
        prices.cost_per_hour * figures["vehicle_hours"] + prices.cost_per_km * figures["driven_km"]
    )
    return prices._asdict() | {
        "cost": round(cost, 3),
        "cost_per_trip": _ratio(cost, figures["served"]),
    }


def _ratio(part: float, whole: float) -> float | None:
    return round(float(part / whole), 3) if whole else None


def _spread(name: str, values: ArrayLike) -> dict[str, float | None]:
    numbers = np.asarray(values)
    return {
        f"{name}_{word}": round(float(figure(numbers)), 4) if numbers.size else None
        for word, figure in (("mean", np.mean), ("stdev", np.std), ("max", np.max))
    }


def _mean(values: ArrayLike) -> float | None:
    return round(float(np.asarray(values).mean()), 3) if np.size(values) else None


def _pct(part: float, whole: float) -> float | None:
    return _ratio(100 * part, whole)
