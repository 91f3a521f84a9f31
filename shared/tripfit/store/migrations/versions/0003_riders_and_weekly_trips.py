"""Keep riders' details and weekly trips, and find rides by the time that they are for."""

from datetime import datetime

import msgspec
from alembic import op
from sqlalchemy import BigInteger, Column, Text, text

from tripfit.times import to_ms

revision = "0003"
down_revision = "0002"

_AT_A_TIME = 5000
_SOME = text(
    "SELECT request_id, ride FROM requests WHERE request_id > :after ORDER BY request_id LIMIT :n"
)
_SET_TIME = text("UPDATE requests SET ride_ms = :ride_ms WHERE request_id = :request_id")


class _Ride(msgspec.Struct):
    wished_time: datetime | None = None


def upgrade() -> None:
    """Apply it."""
    op.add_column("requests", Column("rider_ref", Text))
    op.add_column("requests", Column("ride_ms", BigInteger))
    _fill_in_times()
    op.create_index("ix_requests_ride", "requests", ["ride_ms", "request_id"])
    named = text("rider_ref IS NOT NULL")
    op.create_index(
        "ix_requests_rider", "requests", ["rider_ref"], postgresql_where=named, sqlite_where=named
    )
    op.create_table(
        "riders",
        Column("rider_ref", Text, primary_key=True),
        Column("about", Text, nullable=False, index=True),
        Column("filed_ms", BigInteger, nullable=False, index=True),
        *(Column(name, Text, nullable=False) for name in ("name", "phone", "digits", "rider")),
    )
    op.create_table(
        "weekly_trips",
        Column("weekly_trip_id", Text, primary_key=True),
        Column("area", Text, nullable=False),
        Column("rider_ref", Text, index=True),
        Column("finished_ms", BigInteger),
        Column("state", Text, nullable=False),
    )


def _fill_in_times() -> None:
    connection, after = op.get_bind(), ""
    while rows := connection.execute(_SOME, {"after": after, "n": _AT_A_TIME}).all():
        wished = {name: msgspec.json.decode(ride, type=_Ride).wished_time for name, ride in rows}
        if known := [
            {"request_id": name, "ride_ms": to_ms(it)} for name, it in wished.items() if it
        ]:
            connection.execute(_SET_TIME, known)
        after = rows[-1].request_id
    op.execute("UPDATE requests SET ride_ms = received_ms WHERE ride_ms IS NULL")
