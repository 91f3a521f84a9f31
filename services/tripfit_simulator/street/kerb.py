"""What drivers find when they come for a rider, and the record of what they do."""

from collections.abc import Iterable
from typing import Literal, Protocol, TypeAlias

from tripfit.messages import Visit
from tripfit_simulator.results.legs import Leg

# An absent rider is reported as a no-show. One who has gone was fetched, or has cancelled.
Found: TypeAlias = Literal["waiting", "absent", "gone"]


class Kerb(Protocol):
    """The riders, as all drivers share them."""

    def look_for(self, request_id: str) -> Found:
        """Tell whether a rider is there."""

    def note(self, visit: Visit, leg: Leg) -> None:
        """Hear what a driver has done, and what they drove for it."""


class RecordedKerb:
    """The truth of a simulation."""

    def __init__(self, absent: Iterable[str]) -> None:
        self.visits: list[Visit] = []
        self.legs: list[Leg] = []  # One for each visit.
        self.endings: dict[str, str] = {}
        self.waiting: set[str] = set()
        self.riding: set[str] = set()
        self._absent = set(absent)

    def look_for(self, request_id: str) -> Found:
        """Tell whether a rider is there."""
        if request_id in self._absent and self.endings.get(request_id, "no_show") == "no_show":
            return "absent"  # Also to a second driver, if the first one's report was refused.
        return "waiting" if request_id in self.waiting else "gone"

    def note(self, visit: Visit, leg: Leg) -> None:
        """Record a visit, and what it means for its rider."""
        self.visits.append(visit)
        self.legs.append(leg)
        if (name := visit.request_id) is None:
            return
        if visit.kind == "no_show":
            self.leave(name, "no_show")
        elif visit.kind == "pickup":
            self.waiting.remove(name)
            self.riding.add(name)
        else:
            self.riding.remove(name)
            if visit.kind == "stranded":
                self.waiting.add(name)

    def leave(self, request_id: str, state: str) -> bool:
        """End a ride early, if its rider is still waiting. Return whether they were."""
        if request_id not in self.waiting:
            return False
        self.waiting.remove(request_id)
        self.endings[request_id] = state
        return True
