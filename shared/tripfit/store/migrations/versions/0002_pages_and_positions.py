"""Keep a long schedule's later stops and a vehicle's position apart from the vehicle."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Double, Integer, Text

revision = "0002"
down_revision = "0001"

_VERSION = {
    "postgresql": "CAST(CAST(vehicle AS json) ->> 'version' AS bigint)",
    "sqlite": "json_extract(vehicle, '$.version')",
}


def _key(name: str, kind: Any = Integer) -> Column[Any]:  # noqa: ANN401
    return Column(name, kind, primary_key=True, autoincrement=False)


def upgrade() -> None:
    """Apply it. A stored vehicle keeps all its stops until it next changes."""
    op.add_column("vehicles", Column("version", BigInteger, nullable=False, server_default="0"))
    op.execute(f"UPDATE vehicles SET version = {_VERSION[op.get_bind().dialect.name]}")  # noqa: S608
    op.create_table(
        "pages",
        _key("slot"),
        _key("number"),
        _key("page", BigInteger),
        Column("stops", Text, nullable=False),
    )
    op.create_table(
        "positions",
        _key("slot"),
        _key("number"),
        Column("seen_ms", BigInteger, nullable=False),
        Column("lat", Double),
        Column("lon", Double),
    )
