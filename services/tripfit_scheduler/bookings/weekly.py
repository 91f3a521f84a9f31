"""Makes ordinary requests from weekly trips, some weeks ahead."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import asdict, replace

from tripfit.areas.area import Area
from tripfit.local_clock import ONE_DAY, day_at, days_on, instant_ms, read_clock
from tripfit.messages import Assignment, Reason, ReturnTrip, TripRequest
from tripfit.messages.bookings import usual_return_id
from tripfit.messages.commands import Refusal, SetWeeklyTrip
from tripfit.messages.notices import Quote, Ride
from tripfit.messages.weekly_trips import WeeklyBooking, WeeklyTrip, WeeklyTripState
from tripfit.times import DAY_MS, HOUR_MS, LONG_AGO_MS, to_datetime
from tripfit_scheduler.planner import RefusedError

AHEAD_DAYS = 28

_CALENDAR = {"weekdays": (), "first_date": None, "last_date": None, "except_dates": ()}
_WORDS = ("rider_ref", "pickup_name", "dropoff_name")
_AS_IN_A_REQUEST = set(TripRequest.__struct_fields__) - {"pickup_time", "arrive_by"}


class Consequences(NamedTuple):
    """What a new rule means for the rides that the old one made."""

    cancelled: list[str]
    reworded: list[tuple[Ride, Ride]]  # Before and after.


class WeeklyTrips:
    """A day that is rejected stays flagged, and is booked once a quote shows that there is room."""

    def __init__(
        self, area: Area, stored: Iterable[WeeklyTripState], ride: Callable[[str], Ride | None]
    ) -> None:
        self._area, self._ride = area, ride
        self._zone = area.zone or ZoneInfo("UTC")  # Routing lets no new one in without a zone.
        self._ahead_ms = round(min(AHEAD_DAYS, area.settings.horizon_days) * DAY_MS)
        self._states = {it.weekly_trip_id: it for it in stored}
        self._changed: set[str] = set()
        self._asking: list[TripRequest] = []
        self._due_ms = LONG_AGO_MS + 1

    def set(self, command: SetWeeklyTrip, now_ms: int) -> Consequences:
        """Add, replace or end a weekly trip. A day whose rider has set out is left as it is."""
        name, new = command.weekly_trip_id, command.trip
        state = self._states.get(name) or WeeklyTripState(name, self._area.name, None, revision=0)
        if new is None and state.trip is None:
            raise RefusedError(Refusal("not_found", f"There is no weekly trip {name!r}."))
        kept, after = [], Consequences([], [])
        for booking in state.bookings:
            assert state.trip  # noqa: S101
            legs = [it for it in map(self._ride, _leg_ids(booking)) if it]
            is_open = not _is_accepted(booking) or _is_waiting(self._ride(booking.request_id))
            has_begun = not is_open and self._starts_ms(state.trip, booking.date) <= now_ms
            is_wanted = new is not None and _runs_on(new, booking.date)
            if has_begun or (is_wanted and new and (not is_open or _same_rides(state.trip, new))):
                kept.append(booking)
                after.reworded.extend(_rewording(legs, state.trip, new) if new else ())
            else:
                after.cancelled.extend(it.request_id for it in legs if _is_waiting(it))
        bookings = tuple(kept) if new else ()
        self._put(replace(state, trip=new, bookings=bookings, revision=state.revision + 1))
        if now_ms > LONG_AGO_MS:
            self._book_ahead(self._states[name], now_ms)
        return after

    def wants(self, request: TripRequest) -> bool:
        """Tell whether a weekly trip still stands by a request that it made."""
        return self._booking(request) is not None

    def on_decision(self, request: TripRequest, decision: Assignment) -> None:
        """Note what has become of such a request."""
        if found := self._booking(request):
            is_placed = decision.status == "accepted" or decision.reason == Reason.CANCELLED
            rejection = None if is_placed else decision
            self._replace(*found, replace(found[1], is_decided=True, rejection=rejection))

    def on_quote(self, request: TripRequest, quote: Quote, now_ms: int) -> None:
        """Book a flagged day again, if it would fit now."""
        if not ((found := self._booking(request)) and found[1].rejection):
            return
        state, booking = found
        if quote.status == "available":
            state = replace(state, revision=state.revision + 1)
            self._replace(state, booking, self._ask(state, booking.date, now_ms))
        elif (rejection := _rejection(quote)) != booking.rejection:
            self._replace(state, booking, replace(booking, rejection=rejection))

    def on_room(self) -> None:
        """Have flagged days tried again at once, since the fleet has changed."""
        self._due_ms = LONG_AGO_MS + 1

    def take(self, now_ms: int) -> tuple[list[WeeklyTripState], list[TripRequest]]:
        """Return the weekly trips that have changed, and the requests and quotes to send."""
        if now_ms >= self._due_ms:
            self._due_ms = now_ms + HOUR_MS
            for state in tuple(self._states.values()):
                self._book_ahead(state, now_ms)
                self._asking += self._quotes(state, now_ms)
        changed = [self._states[name] for name in sorted(self._changed)]
        asking, self._asking, self._changed = self._asking, [], set()
        return changed, asking

    def _book_ahead(self, state: WeeklyTripState, now_ms: int) -> None:
        if (trip := state.trip) is None:
            return
        today, until_ms = day_at(now_ms, self._zone), now_ms + self._ahead_ms
        bookings = {it.date: it for it in state.bookings if it.date >= today}
        for day in days_on(trip.weekdays, today, today + timedelta(days=AHEAD_DAYS)):
            if day in bookings or not _runs_on(trip, day):
                continue
            times_ms = self._times_ms(trip, day)
            if now_ms <= times_ms[0] and max(times_ms) <= until_ms:
                bookings[day] = self._ask(state, day, now_ms)
        if (after := tuple(bookings[day] for day in sorted(bookings))) != state.bookings:
            self._put(replace(state, bookings=after))

    def _quotes(self, state: WeeklyTripState, now_ms: int) -> Iterator[TripRequest]:
        for it in state.bookings:
            if it.rejection and state.trip and self._starts_ms(state.trip, it.date) > now_ms:
                yield replace(self._request(state, it, now_ms), quote=True)

    def _ask(self, state: WeeklyTripState, day: date, now_ms: int) -> WeeklyBooking:
        again = f"-{state.revision}" if state.revision > 1 else ""
        booking = WeeklyBooking(day, f"{state.weekly_trip_id}-{day}{again}")
        self._asking.append(self._request(state, booking, now_ms))
        return booking

    def _request(self, state: WeeklyTripState, booking: WeeklyBooking, now_ms: int) -> TripRequest:
        assert state.trip  # noqa: S101
        first, *back = map(to_datetime, self._times_ms(state.trip, booking.date))
        return TripRequest(
            booking.request_id,
            **{name: it for name, it in asdict(state.trip).items() if name in _AS_IN_A_REQUEST},
            pickup_time=first if state.trip.pickup_time else None,
            arrive_by=first if state.trip.arrive_by else None,
            return_trip=ReturnTrip(pickup_time=back[0]) if back else None,
            booked_at=to_datetime(now_ms),  # Or it would move a replay's clock.
            weekly_trip_id=state.weekly_trip_id,
        )

    def _starts_ms(self, trip: WeeklyTrip, day: date) -> int:
        return self._times_ms(trip, day)[0]

    def _times_ms(self, trip: WeeklyTrip, day: date) -> list[int]:
        """Return the time of the outward leg, and that of the way back if there is one."""
        first, *back = _clocks(trip)
        days = [(day, first), *((day if it > first else day + ONE_DAY, it) for it in back)]
        return [instant_ms(*it, self._zone) for it in days]

    def _booking(self, request: TripRequest) -> tuple[WeeklyTripState, WeeklyBooking] | None:
        if state := self._states.get(request.weekly_trip_id or ""):
            own = (it for it in state.bookings if it.request_id == request.request_id)
            return next(((state, it) for it in own), None)
        return None

    def _replace(self, state: WeeklyTripState, old: WeeklyBooking, new: WeeklyBooking) -> None:
        self._put(replace(state, bookings=tuple(new if it is old else it for it in state.bookings)))

    def _put(self, state: WeeklyTripState) -> None:
        self._states[state.weekly_trip_id] = state
        self._changed.add(state.weekly_trip_id)


def _clocks(trip: WeeklyTrip) -> list[time]:
    given = filter(None, (trip.pickup_time or trip.arrive_by, trip.return_time))
    return [read_clock("The time", it) for it in given]


def _runs_on(trip: WeeklyTrip, day: date) -> bool:
    is_within = (trip.first_date or day) <= day <= (trip.last_date or day)
    return is_within and day not in trip.except_dates and any(days_on(trip.weekdays, day, day))


def _same_rides(old: WeeklyTrip, new: WeeklyTrip) -> bool:
    aside = _CALENDAR | dict.fromkeys(_WORDS)
    return replace(old, **aside) == replace(new, **aside)


def _rejection(quote: Quote) -> Assignment:
    back = _rejection(quote.return_trip) if quote.return_trip else None
    others = {"earlier_time": quote.earlier_time, "later_time": quote.later_time}
    return replace(
        Assignment(quote.request_id, "rejected", reason=quote.reason, return_trip=back), **others
    )


def _leg_ids(booking: WeeklyBooking) -> tuple[str, str]:
    return booking.request_id, usual_return_id(booking.request_id)


def _is_accepted(booking: WeeklyBooking) -> bool:
    return booking.is_decided and not booking.rejection


def _is_waiting(ride: Ride | None) -> bool:
    return ride is not None and ride.state == "scheduled"


def _rewording(legs: list[Ride], old: WeeklyTrip, new: WeeklyTrip) -> Iterator[tuple[Ride, Ride]]:
    fields = {
        name: getattr(new, name) for name in _WORDS if getattr(new, name) != getattr(old, name)
    }
    swapped = {"pickup_name": "dropoff_name", "dropoff_name": "pickup_name"}
    for ride in legs if fields else ():
        names = swapped if ride.outward_id else {}
        own = {names.get(name, name): it for name, it in fields.items()}
        shown = {name: it for name, it in own.items() if it and name in swapped}
        yield ride, replace(ride, request=ride.request and replace(ride.request, **own), **shown)
