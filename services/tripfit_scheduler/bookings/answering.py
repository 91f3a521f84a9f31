"""Answers requests as a running service does: with both legs of a return trip, and with offers."""

from msgspec.structs import replace

from tripfit.messages import Assignment, Candidates, Feedback, Message, Reason, RoutedRequest
from tripfit.messages.notices import Quote
from tripfit.schedules.stops import Trip
from tripfit_scheduler.bookings.fitting import Draft, Fit, fit
from tripfit_scheduler.bookings.offers import Offers
from tripfit_scheduler.scheduler import Scheduler


def answer(scheduler: Scheduler, offers: Offers, candidates: Candidates) -> list[Message]:
    """Decide a request or quote for it. One message tells of both legs."""
    routed = candidates.routed
    if routed.back:
        messages = scheduler.hear_request(routed)
        if scheduler.planner.settings.plans_ahead and not routed.request.quote:
            messages += scheduler.make_room(_crowded_out(scheduler, routed, routed.back))
        return messages + _both_ways(scheduler, offers, routed, routed.back)
    return [
        replace(it, **offers.around(routed, it.reason))
        if isinstance(it, Assignment | Quote) and it.reason
        else it
        for it in scheduler.on_candidates(candidates)
    ]


def _crowded_out(scheduler: Scheduler, outward: RoutedRequest, back: RoutedRequest) -> list[Trip]:
    """Return the legs that lack a vehicle, unless something else would still refuse the trip."""
    trips, state = [], scheduler.state
    for leg in () if _overlap(outward, back) else (outward, back):
        found, trip = fit(scheduler, leg, state.next_booking), leg.trip_in(state.roads.traffic)
        if found is Reason.NO_VEHICLE_IN_TIME and isinstance(trip, Trip):
            trips.append(scheduler.chooser.anywhere(trip, leg.walks).trip if leg.walks else trip)
        elif isinstance(found, Reason):
            return []
    return trips


def _both_ways(
    scheduler: Scheduler, offers: Offers, outward: RoutedRequest, back: RoutedRequest
) -> list[Message]:
    state, name = scheduler.state, outward.request.request_id
    there = fit(scheduler, outward, state.next_booking)
    draft = there.draft if isinstance(there, Fit) else None
    home: Fit | Reason = Reason.RETURN_TOO_SOON
    if not _overlap(outward, back):
        home = fit(scheduler, back, state.next_booking + 1, draft)
    messages: list[Message] = [Feedback(name)]
    if isinstance(there, Fit) and isinstance(home, Fit):
        first, second = there.decision.assignment(), home.decision.assignment()
        if not outward.request.quote:
            messages += state.book(name, *there.draft) + state.book(second.request_id, *home.draft)
    else:
        first, second = _refused(offers, outward, there), _refused(offers, back, home, draft)
    both = replace(first, return_trip=second)
    return [*messages, Quote.of(both) if outward.request.quote else both]


def _overlap(outward: RoutedRequest, back: RoutedRequest) -> bool:
    there, home = outward.trip, back.trip
    return (
        isinstance(there, Trip) and isinstance(home, Trip) and home.wished_ms < there.dropoff_by_ms
    )


def _refused(
    offers: Offers, leg: RoutedRequest, found: Fit | Reason, draft: Draft | None = None
) -> Assignment:
    reason = found if isinstance(found, Reason) else Reason.OTHER_LEG_REJECTED
    rejection = Assignment(leg.request.request_id, "rejected", reason=reason)
    return replace(rejection, **offers.around(leg, reason, draft))
