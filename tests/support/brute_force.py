"""The rules of dispatch in plain Python, sharing no code with tripfit.

It moves its own vehicles, and prices an insertion by driving the whole schedule with and without.
"""

import math
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

from tests.support.paths import Paths
from tests.support.traffic import PlainTraffic


def ms(seconds):
    return round(1000 * seconds)


def lift_fee_ms(scenario):
    """Return what a party on foot costs in a van with a lift."""
    without = sum(not van.wheelchair_places for van in scenario.vans)
    return int(without / len(scenario.vans) * ms(scenario.settings.get("lift_cost_s", 0)))


class Call(NamedTuple):
    kind: str
    rider: str
    node: int
    earliest_ms: int
    latest_ms: int
    dwell_ms: int
    seats: int
    wheelchairs: int


class PlainVehicle:
    def __init__(self, van, paths, traffic):
        self.van, self._paths, self._traffic = van, paths, traffic
        self.node, self.ready_ms = van.node, 0  # Where and when it can next change its plan.
        self.done = []  # Of (call, time).
        self.calls = []

    def times_ms(self, calls):
        """Return when each call would be served, or None if a window or the capacity breaks."""
        seats = sum(call.seats for call, _ in self.done)
        wheelchairs = sum(call.wheelchairs for call, _ in self.done)
        node, leaves_ms, times_ms = self.node, self.ready_ms, []
        for call in calls:
            at_ms = self._traffic.arrival_ms(leaves_ms, self._paths.ms[node][call.node])
            at_ms = max(at_ms, call.earliest_ms)
            seats, wheelchairs = seats + call.seats, wheelchairs + call.wheelchairs
            overloaded = seats > self.van.seats or wheelchairs > self.van.wheelchair_places
            if overloaded or at_ms > call.latest_ms:
                return None
            times_ms.append(at_ms)
            node, leaves_ms = call.node, at_ms + call.dwell_ms
        return times_ms

    def driving_ms(self, calls):
        nodes = [self.node, *(call.node for call in calls)]
        return sum(self._paths.ms[a][b] for a, b in pairwise(nodes))

    def riders_ms(self, calls):
        """Return wait plus ride, summed: each rider's drop-off less their wished time."""
        return sum(
            at_ms if call.kind == "dropoff" else -call.earliest_ms
            for call, at_ms in zip(calls, self.times_ms(calls), strict=True)
        )

    def drive_until(self, now_ms):
        """Serve what is due, then go on to the first junction that is not yet behind."""
        for call, at_ms in list(zip(self.calls, self.times_ms(self.calls), strict=True)):
            if at_ms > now_ms:
                while self._passes_ms(call, at_ms) < now_ms:
                    self.node = self._paths.next_node(self.node, call.node)
                    self.ready_ms = self._passes_ms(call, at_ms)
                break
            self.done.append((self.calls.pop(0), at_ms))
            self.node, self.ready_ms = call.node, at_ms + call.dwell_ms
        self.ready_ms = max(self.ready_ms, now_ms)

    def _passes_ms(self, call, at_ms):
        return self._traffic.departure_ms(at_ms, self._paths.ms[self.node][call.node])


class BruteForce:
    def __init__(self, scenario):
        self._paths, self._settings = Paths(scenario.network), scenario.settings
        self._traffic, self._lift_ms = PlainTraffic(scenario.network.week), lift_fee_ms(scenario)
        self.vehicles = [PlainVehicle(van, self._paths, self._traffic) for van in scenario.vans]

    def options(self, ride):
        """Hear a request. Return, for each vehicle, the cost of each feasible list of calls."""
        if self._settings["booking"] == "live":
            for vehicle in self.vehicles:
                vehicle.drive_until(ms(ride.at_s if ride.booked_s is None else ride.booked_s))
        return [dict(self._insertions(vehicle, *self._calls(ride))) for vehicle in self.vehicles]

    def follow(self, number, options, stops):
        """Take the option that fits the order of a van's final `stops`, and return its cost."""
        order = {(stop.kind, stop.rider): k for k, stop in enumerate(stops)}
        some = next(iter(options[number]))
        calls = tuple(sorted(some, key=lambda call: order[call.kind, call.rider]))
        self.vehicles[number].calls = list(calls)
        return options[number][calls]

    def finish(self):
        """Return each vehicle's (kind, rider, node, seconds)."""
        for vehicle in self.vehicles:
            vehicle.drive_until(math.inf)
        return [
            [(call.kind, call.rider, call.node, at_ms / 1000) for call, at_ms in vehicle.done]
            for vehicle in self.vehicles
        ]

    def _calls(self, ride):
        wished_ms = ms(ride.at_s)
        by_ms = wished_ms + ms(self._settings["window_s"])
        dwell_ms = ms(self._settings["wheelchair_boarding_s" if ride.wheelchairs else "boarding_s"])
        direct_ms = self._paths.ms[ride.origin][ride.destination]
        end_by_ms = self._traffic.arrival_ms(wished_ms + dwell_ms, direct_ms) + by_ms - wished_ms
        seats, wheelchairs = ride.passengers, ride.wheelchairs
        return (
            Call("pickup", ride.name, ride.origin, wished_ms, by_ms, dwell_ms, seats, wheelchairs),
            Call("dropoff", ride.name, ride.destination, 0, end_by_ms, 0, -seats, -wheelchairs),
        )

    def _insertions(self, vehicle, pickup, dropoff):
        old = vehicle.calls
        fee_ms = 0 if old or vehicle.done else ms(self._settings["vehicle_cost_s"])
        if vehicle.van.wheelchair_places and not pickup.wheelchairs:
            fee_ms += self._lift_ms
        for i, j in combinations_with_replacement(range(len(old) + 1), 2):
            new = (*old[:i], pickup, *old[i:j], dropoff, *old[j:])
            if vehicle.times_ms(new) is not None:
                driving_ms = vehicle.driving_ms(new) - vehicle.driving_ms(old)
                driving_ms = int(self._traffic.mean_stretch * driving_ms)
                riders_ms = vehicle.riders_ms(new) - vehicle.riders_ms(old)
                yield new, fee_ms + driving_ms + int(self._settings["rider_weight"] * riders_ms)


class Judged(NamedTuple):
    """A decision, beside what the brute force makes of the same moment."""

    name: str
    chosen: tuple[int, int] | None  # The cost of the insertion that was made, and its vehicle.
    least_ms: dict[int, int]  # By feasible vehicle.
    unused: set[int]

    def cheapest(self, among=None):
        """Return the least (cost, vehicle), or None."""
        vehicles = self.least_ms.keys() if among is None else self.least_ms.keys() & set(among)
        return min(((self.least_ms[vehicle], vehicle) for vehicle in vehicles), default=None)


def judge(scenario, stops):
    """Go through a finished run request by request, making the same insertions as it did.

    Insertion keeps the order of other stops, so the final order tells where each rider was put.
    Return each decision as `Judged`, and the stops as the brute force would have driven them.
    """
    brute, judged = BruteForce(scenario), []
    carrier = {stop.rider: number for number, own in enumerate(stops) for stop in own}
    for ride in scenario.rides:
        options, chosen = brute.options(ride), None
        least_ms = {number: min(costs.values()) for number, costs in enumerate(options) if costs}
        unused = {k for k, it in enumerate(brute.vehicles) if not it.calls and not it.done}
        if (number := carrier.get(ride.name)) is not None:
            assert number in least_ms, f"{ride} does not fit vehicle {number}"
            chosen = brute.follow(number, options, stops[number]), number
        judged.append(Judged(ride.name, chosen, least_ms, unused))
    return judged, brute.finish()


def run_and_judge(scenario, **settings):
    """Dispatch a scenario, require that it is driven as the rules say, and judge each decision."""
    driver = scenario.driver(**settings)
    for ride in scenario.rides:
        driver.request(ride)
    stops = [[stop for stop in own if stop.kind != "turn"] for own in driver.finish()]
    judged, expected = judge(scenario, stops)
    assert stops == expected, f"drove {stops}, not {expected}"
    return driver, judged
