"""The hours, distances and costs in summary.json, as the rows and the map give them."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise

from msgspec import UNSET

from tripfit_simulator.check.day import Vehicle
from tripfit_simulator.check.lengths import Lengths
from tripfit_simulator.check.records import Ride, Stop
from tripfit_simulator.check.run import Run

_HOUR_MS = 3_600_000
_CLOSED_MS = 4 * _HOUR_MS
_LENGTH_ERROR = 0.001  # As a share. Edges are rounded to centimetres.
_KM_ROUNDING = 0.0005

# The least and the most that a figure can be, or None if it should be null.
Bounds = tuple[float, float] | None
_Span = tuple[float, float]


def cost_figures(run: Run) -> Iterator[tuple[str, Bounds]]:
    """Yield the figures of docs/costs.md. A figure that rests on others takes them as stated."""
    said = run.summary
    served = [it for it in run.trips if isinstance(it, Ride) and it.served]
    riders, hours = sum(it.passengers + it.wheelchairs for it in served), _hours(run, served)
    yield "riders", (riders, riders)
    yield "vehicle_hours", (hours, hours)
    yield "riders_per_vehicle_hour", _ratio(riders, hours)
    yield from _distances(run, len(served))
    if isinstance(said.driven_km, float) and isinstance(said.drive_alone_km, float):
        yield "distance_ratio", _ratio(said.driven_km, said.drive_alone_km, _KM_ROUNDING)
    if isinstance(said.driven_km, float) and isinstance(said.vehicle_hours, float):
        cost = said.cost_per_hour * said.vehicle_hours + said.cost_per_km * said.driven_km
        yield "cost", (cost, cost)
        yield "cost_per_trip", _ratio(cost, len(served))


def _ratio(part: float, whole: float, rounding: float = 0) -> Bounds:
    if whole <= rounding:
        return None
    return (part - rounding) / (whole + rounding), (part + rounding) / (whole - rounding)


def _hours(run: Run, served: list[Ride]) -> float:
    service = _joined(((it.requested_ms, it.dropoff_ms or 0) for it in served), _CLOSED_MS)

    @cache
    def while_open_ms(start_ms: float, end_ms: float) -> float:
        given = [(it, it) for it in (start_ms, end_ms) if math.isfinite(it)]
        spans = _joined(service + given, _CLOSED_MS)
        return sum(max(min(until, end_ms) - max(since, start_ms), 0) for since, until in spans)

    total_ms = 0.0
    for name in run.routes.keys() | run.day.listed.keys():
        vehicle, route = run.day.vehicle(name), run.routes.get(name, [])
        if vehicle.shifts is not None:
            total_ms += _rostered_ms(vehicle, route)
            continue
        start_ms, end_ms = _single_shift(vehicle, route)
        is_bounded = math.isfinite(end_ms - start_ms)
        total_ms += end_ms - start_ms if is_bounded else while_open_ms(start_ms, end_ms)
    return total_ms / _HOUR_MS


def _single_shift(vehicle: Vehicle, route: list[Stop]) -> _Span:
    start_ms = -math.inf if vehicle.shift_start_ms is None else vehicle.shift_start_ms
    if vehicle.shift_end_ms is None:
        return start_ms, math.inf
    at_work_ms = [it.time_ms for it in route if it.kind in {"dropoff", "end"}]
    return start_ms, max([vehicle.shift_end_ms, *at_work_ms])


def _rostered_ms(vehicle: Vehicle, route: list[Stop]) -> float:
    shifts, duties = vehicle.shifts or [], [it for it in route if it.kind in {"shift_start", "end"}]
    spans: list[_Span] = [(it.start_ms, it.end_ms) for it in shifts]
    spans += [(a.time_ms, b.time_ms) for a, b in pairwise(duties) if b.kind == "end"]
    breaks_ms = sum(rest.length_ms for it in shifts for rest in it.breaks)
    return sum(until - since for since, until in _joined(spans, 0)) - breaks_ms


def _joined(spans: Iterable[_Span], gap_ms: int) -> list[_Span]:
    joined: list[_Span] = []
    for since, until in sorted(spans):
        if joined and since <= joined[-1][1] + gap_ms:
            joined[-1] = joined[-1][0], max(joined[-1][1], until)
        else:
            joined.append((since, until))
    return joined


def _distances(run: Run, served: int) -> Iterator[tuple[str, Bounds]]:
    # Earlier runs state driven_km alone, and it was never checked.
    if run.summary.passenger_km is UNSET and run.summary.drive_alone_km is UNSET:
        return
    rides = [run.doors.get(ride, (on, off)) for ride, on, off in run.whole_rides()]
    if len(rides) < served:
        return  # Stops are missing, which other rules report.
    least = most = _kilometres(run, rides, most=False)
    stated = {name: getattr(run.summary, name) or 0 for name in least}
    if any(stated[name] > km * (1 + _LENGTH_ERROR) for name, km in least.items()):
        most = _kilometres(run, rides, most=True)  # It takes as long again, so only if need be.
    for name, km in least.items():
        yield name, (km * (1 - _LENGTH_ERROR), most[name] * (1 + _LENGTH_ERROR))


def _kilometres(run: Run, rides: list[tuple[Stop, Stop]], *, most: bool) -> dict[str, float]:
    legs = [] if run.summary.traffic else list(run.legs())  # Drivers take routes of their own.
    lengths = Lengths(run, chain(legs, rides), most=most)
    figures = {"drive_alone_km": sum(lengths.direct_km(*it) for it in rides)}
    if run.summary.traffic:
        return figures
    driven_km = passenger_km = 0.0
    for route in run.routes.values():
        on_board = 0
        for before, stop in pairwise(route):
            if (ride := run.ride_at(before)) and before.kind != "no_show":
                party = ride.passengers + ride.wheelchairs
                on_board += party if before.kind == "pickup" else -party
            driven_km += (km := lengths.leg_km(before, stop))
            passenger_km += on_board * km
    return figures | {"driven_km": driven_km, "passenger_km": passenger_km}
