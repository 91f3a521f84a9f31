"""Writes rows in few round trips, alike for SQLite and Postgres."""

from functools import cache
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import (
    JSON,
    Connection,
    Executable,
    Insert,
    Table,
    Text,
    Update,
    bindparam,
    cast,
    column,
    func,
    literal_column,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from tripfit.store.database import is_postgres


class Write(NamedTuple):
    """A statement that is yet to be run."""

    statement: Insert | Update
    values: Any


def upserting(
    connection: Connection,
    table: Table,
    rows: list[dict[str, Any]],
    *changing: str,
    if_null: str | None = None,
) -> Write | None:
    """Return what inserts rows with distinct keys, if there are any.

    Of those that are there already, it sets the columns named, unless the column `if_null` is set.
    """
    if not rows:
        return None
    postgres = is_postgres(connection)
    statement = _upsert(table, tuple(rows[0]), changing, if_null, postgres=postgres)
    if postgres:
        return Write(statement, {_parameter(table, if_null): msgspec.json.encode(rows).decode()})
    return Write(statement, rows)


def upsert(
    connection: Connection, table: Table, rows: list[dict[str, Any]], *changing: str
) -> None:
    """Insert or change rows at once, as `upserting` tells."""
    if write := upserting(connection, table, rows, *changing):
        connection.execute(*write)


def write_together(connection: Connection, *writes: Write | None) -> list[int]:
    """Run writes that share no row and no parameter, and return how many rows each wrote.

    On Postgres they are one statement, for each round trip would hold up a decision.
    """
    given = [write for write in writes if write]
    if given and is_postgres(connection):
        values = {name: value for write in given for name, value in write.values.items()}
        statement = _as_one(*(write.statement for write in given))
        counts = iter(connection.execute(statement, values).one())
    else:
        counts = (connection.execute(*write).rowcount for write in given)
    return [next(counts) if write else 0 for write in writes]


@cache
def _as_one(*statements: Insert | Update) -> Executable:
    written = (statement.returning(literal_column("1")).cte() for statement in statements)
    return select(*(select(func.count()).select_from(it).scalar_subquery() for it in written))


def _parameter(table: Table, if_null: str | None) -> str:
    return f"{table.name}_{if_null or 'rows'}"


@cache  # Building a statement takes longer than running it.
def _upsert(
    table: Table,
    given: tuple[str, ...],
    changing: tuple[str, ...],
    if_null: str | None,
    *,
    postgres: bool,
) -> Insert:
    statement: postgresql.Insert | sqlite.Insert = sqlite.insert(table)
    if postgres:  # All rows as one JSON value, which is one round trip and one prepared statement.
        unpacked = func.json_to_recordset(
            cast(bindparam(_parameter(table, if_null), type_=Text), JSON)
        )
        source = unpacked.table_valued(*(column(name, table.c[name].type) for name in given))
        statement = postgresql.insert(table).from_select(
            given, source.render_derived(with_types=True)
        )
    if changing:
        statement = statement.on_conflict_do_update(
            index_elements=table.primary_key,
            set_={name: statement.excluded[name] for name in changing},
            where=table.c[if_null].is_(None) if if_null else None,
        )
    else:
        statement = statement.on_conflict_do_nothing()
    return statement
