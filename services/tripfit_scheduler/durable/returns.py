"""Sends misrouted messages back to routing, but not for ever."""

from collections import OrderedDict
from typing import NamedTuple

from msgspec.structs import replace

from tripfit.areas.area import Area
from tripfit.messages import RoutedRequest, Topic
from tripfit.messages.commands import RoutedCommand
from tripfit.messages.record import Record, as_record
from tripfit.messages.returned import as_returned
from tripfit.schedules.stops import Trip
from tripfit.service.dead_letters import dead_letter

_FEWEST_TURNS = 3
_PATIENCE_MS = 20_000  # An old copy of routing may outlive a change of map by so long.
_FORGET_MS = 600_000


class _Circling(NamedTuple):
    turns: int
    first_ms: int
    last_ms: int


class Returns:
    """Counts in memory, by the records' times. After a restart, a message has its turns again."""

    def __init__(self, area: Area, *, replay: bool) -> None:
        self._area, self._replay = area, replay
        self._circling: OrderedDict[tuple[Topic, str], _Circling] = OrderedDict()

    def send_back(
        self, record: Record, routed: RoutedRequest | RoutedCommand
    ) -> tuple[Record, str | None]:
        """Return the record for routing; or, after the last turn, a dead letter and its cause."""
        if isinstance(routed, RoutedCommand):
            name = routed.command_id
            again = as_record(replace(routed.command, command_id=name), None, 0)
        else:
            name = routed.request.request_id
            again = replace(as_record(routed.request, None), time_ms=self._now_ms(record, routed))
        if turn := self._next_turn((again.topic, name), record.time_ms or 0):
            marked = as_returned(again.value, self._area.name, routed.snapshot)
            # A new key may lead to another partition, and so to another copy of routing.
            return replace(again, value=marked, key=f"{name}/{turn}"), None
        cause = self._cause(routed.snapshot)
        return dead_letter("scheduler", replace(record, value=again.value), cause), cause

    def _now_ms(self, record: Record, routed: RoutedRequest) -> int | None:
        """Return what "now" first meant to a request, which routing reads from the timestamp."""
        if self._replay or routed.request.pickup_time or routed.request.arrive_by:
            return None
        now_ms = routed.trip.wished_ms if isinstance(routed.trip, Trip) else routed.known_ms
        # A broker refuses a time far ahead, and it has just taken this record's.
        return min(now_ms, record.time_ms or now_ms) if now_ms > 0 else None

    def _next_turn(self, key: tuple[Topic, str], arrived_ms: int) -> int | None:
        circling = self._circling
        while circling and arrived_ms - next(iter(circling.values())).last_ms > _FORGET_MS:
            circling.popitem(last=False)
        turns, first_ms, _ = circling.pop(key, (0, arrived_ms, arrived_ms))
        if turns >= _FEWEST_TURNS and arrived_ms - first_ms >= _PATIENCE_MS:
            return None
        circling[key] = _Circling(turns + 1, first_ms, arrived_ms)
        return turns + 1

    def _cause(self, snapshot: str) -> str:
        name, own = self._area.name, self._area.snapshot
        fault = f"sends it to area {name}, but its ride is in another"
        if snapshot != own:
            fault = f"puts it on map {snapshot}, but area {name} runs on map {own}"
        return f"Routing {fault}. Give all copies of routing the same areas and maps."
