"""From a table to trips: which rows can be trips, and which cannot."""

import os
from dataclasses import replace

import numpy as np

from tripfit.arrays import Int64s
from tripfit.settings import MAX_PARTY
from tripfit.tables import Table
from tripfit_simulator.trips import terms
from tripfit_simulator.trips.columns import COLUMNS, LIMITS, OUTCOMES
from tripfit_simulator.trips.ends import ZONE_COLUMNS, check_some_usable, read_ends
from tripfit_simulator.trips.model import Trips
from tripfit_simulator.trips.opening import open_trips
from tripfit_simulator.trips.options import TripOptions


def read_trips(path: str | os.PathLike[str], options: TripOptions | None = None) -> Trips:
    """Read a file of requests. Rows that cannot be trips are listed in `Trips.unusable`."""
    options = options or TripOptions()
    table = open_trips(path, COLUMNS, options)
    _set_aside_copies(table)
    pickup_ms, arrive_ms = terms.wished_ms(table)
    ends = read_ends(table, options)
    passengers, wheelchairs = _party(table)
    booked_ms = _booked_ms(table, pickup_ms)
    every_row = Trips(
        request_id=_request_ids(table),
        pickup_ms=pickup_ms,
        booked_ms=booked_ms,
        has_booked_at=table.filled("booked_at"),
        **ends,
        passengers=passengers,
        wheelchairs=wheelchairs,
        arrive_ms=arrive_ms,
        cancelled_ms=terms.cancelled_ms(table, booked_ms),
        no_show=terms.is_yes(table, "no_show"),
        limits={it.name: it.read(table, it.name) for it in LIMITS if it.name in table},
        rows_read=len(table),
        unusable=table.unusable,
        zone=table.zone,
        options=options,
    )
    trips = every_row.take(table.usable) if every_row.unusable else every_row
    check_some_usable(trips)
    _check_ids_differ(table, trips.request_id)
    from_a_run = {"pickup_by", "promise_kept"} <= {*table.others}
    # `tripfit demand` writes zones beside the coordinates.
    expected = (*ZONE_COLUMNS, *(OUTCOMES if from_a_run else ()))
    return replace(trips, unread=table.report_unread(but=expected))


def _set_aside_copies(table: Table) -> None:
    """Files that were joined may overlap. With no id, two equal rows may well be two trips."""
    if (copies := table.overlap()).any():
        table.reject(
            copies & table.filled("request_id"),
            "request_id",
            reason="copy of an earlier row",
            problem="and the row is a copy of an earlier one",
        )


def _party(table: Table) -> tuple[Int64s, Int64s]:
    passengers, wheelchairs = table.integers("passengers", 1), table.integers("wheelchairs", 0)
    for column, counts in (("passengers", passengers), ("wheelchairs", wheelchairs)):
        table.reject(
            (counts < 0) | (counts > MAX_PARTY),
            column,
            reason="party size out of range",
            problem=f"which is not between 0 and {MAX_PARTY:,}",
        )
    table.reject(
        passengers + wheelchairs == 0,
        "passengers",
        reason="nobody travelling",
        problem="and there is no wheelchair",
    )
    return passengers, wheelchairs


def _booked_ms(table: Table, pickup_ms: Int64s) -> Int64s:
    booked_ms = table.times("booked_at", pickup_ms)
    table.reject(
        booked_ms > pickup_ms,
        "booked_at",
        reason="booked after the pick-up time",
        problem="which is after the pick-up time",
    )
    return booked_ms


def _request_ids(table: Table) -> list[str]:
    # Counting data rows, not lines, gives a trip the same id in every format and layout.
    ids = table.texts("request_id", "")
    return ids if all(ids) else [text or f"row-{row}" for row, text in enumerate(ids, 1)]


def _check_ids_differ(table: Table, ids: list[str]) -> None:
    if "request_id" not in table or len(set(ids)) == len(ids):
        return
    first_rows: dict[str, int] = {}
    for row, request_id in zip(np.flatnonzero(table.usable).tolist(), ids, strict=True):
        if (first := first_rows.setdefault(request_id, row)) != row:
            raise table.error(
                row,
                "request_id",
                f"which repeats the id on line {table.lines[first]}",
                "Give each trip its own id",
                option="--column request_id= to number the rows instead",
            )
