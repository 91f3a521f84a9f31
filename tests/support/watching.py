"""A driver that also sees what the scheduler announces, and can reach the scheduler itself."""

from tests.support.driver import START, Driver
from tripfit.messages import ScheduleChanged
from tripfit.schedules.stops import KIND_NAMES
from tripfit.times import to_ms


def ms_at(seconds):
    return to_ms(START) + round(1000 * seconds)


class Watcher(Driver):
    def __init__(self, network, vans, **settings):
        super().__init__(network, [], **settings)
        self.scheduler = self._dispatcher.scheduler
        self.changes = []
        self._bus.subscribe(ScheduleChanged, self.changes.append)
        for van in vans:
            self.add(van)

    def tick(self, seconds):
        self._bus.publish(*self.scheduler.on_tick(ms_at(seconds)))

    def use_the_wall_clock(self):
        self._dispatcher._clock.replay = False  # noqa: SLF001

    def retire(self, van):
        state = self.scheduler.state
        retired = state.vehicles[van]._replace(retired=True)
        self._bus.publish(*state.refit(retired, state.fleet.stops(van)))

    def announced(self, van):
        """Return the (kind, node, booking) of each stop in a van's latest announced schedule."""
        rows = [change.rows for change in self.changes if change.vehicle == van][-1]
        return [(KIND_NAMES[it["kind"]], int(it["node"]), int(it["booking"])) for it in rows[1:]]
