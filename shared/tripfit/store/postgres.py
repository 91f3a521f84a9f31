"""Connections to Postgres, direct or through a pooler, on which no wait is without end."""

import re
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from tripfit.errors import InputError

_PATIENCE_S = 10.0

# The URL's own parameters replace these.
_USUAL = {
    "connect_timeout": 3,
    "tcp_user_timeout": 10_000,
    "keepalives_idle": 10,
    "keepalives_interval": 3,
    "keepalives_count": 3,
    "fallback_application_name": "tripfit",
}
# A process that freezes inside a transaction must not hold its locks for ever, and the usual
# compression would take most of the server's time. What the URL's `options` set is left as it is.
_SETTINGS = """
SELECT name, wanted FROM pg_settings JOIN (
    VALUES ('idle_in_transaction_session_timeout', '20s'), ('default_toast_compression', 'lz4')
) AS ours (name, wanted) USING (name)
WHERE source <> 'client' AND (enumvals IS NULL OR wanted = ANY(enumvals))
"""
_SEVERAL_HOSTS = re.compile(r"\w+://(?:[^@]*@)?[^@/?]*,[^@]*")


class _Connection(psycopg.Connection[Any]):
    """Gives up on a silent server. Its machine answers TCP's keepalives even if it is frozen."""

    patience_s = _PATIENCE_S
    for_each_transaction = ""  # The settings, where a pooler would not keep them.

    def wait(self, gen: Any, *args: Any, **named: Any) -> Any:  # noqa: ANN401
        return super().wait(self._until_silent(gen), *args, **named)

    def _until_silent(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        heard_s = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard_s = time.monotonic()
                elif time.monotonic() - heard_s > self.patience_s:
                    self.pgconn.finish()  # The pool then drops its other connections too.
                    msg = f"The database was silent for {self.patience_s:g} s"
                    raise psycopg.OperationalError(msg)
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    def set_up(self) -> None:
        """Apply the settings. Behind a pooler, each transaction may run in another session."""
        usual, self.prepare_threshold = self.prepare_threshold, None
        # A pooler makes up the process id that it tells at the start.
        pooled = self.execute("SELECT pg_backend_pid()").fetchone() != (self.info.backend_pid,)
        scope = "LOCAL" if pooled else "SESSION"
        found = self.execute(_SETTINGS).fetchall()
        statements = "".join(f"SET {scope} {name} = '{wanted}';" for name, wanted in found)
        if pooled:
            self.for_each_transaction = statements
        else:
            self.execute(statements.encode())
            self.prepare_threshold = usual
        self.commit()


def postgres_engine(text: str, **pool: Any) -> Engine:  # noqa: ANN401
    """Return an engine for a URL."""
    engine = create_engine(_url(text), **pool)

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, args: Any, named: Any) -> _Connection:  # noqa: ANN401
        connection = _Connection.connect(*args, **_USUAL | named)
        connection.set_up()
        return connection

    return engine


def begin(connection: Connection) -> None:
    """Get a transaction ready."""
    if statements := _driver(connection).for_each_transaction:
        connection.exec_driver_sql(statements)


@contextmanager
def patience(connection: Connection, seconds: float) -> Iterator[None]:
    """Let the server be silent for so long, during statements that are known to be slow."""
    driver = _driver(connection)
    driver.patience_s = seconds
    try:
        yield
    finally:
        driver.patience_s = _PATIENCE_S


def _driver(connection: Connection) -> _Connection:
    driver = connection.connection.driver_connection
    assert isinstance(driver, _Connection)  # noqa: S101
    return driver


def _url(text: str) -> URL:
    try:
        url = _with_several_hosts(text) if _SEVERAL_HOSTS.fullmatch(text) else make_url(text)
    except (ArgumentError, ValueError, psycopg.ProgrammingError):
        url = URL.create("unknown")  # The text may hold a password, so it is not repeated.
    if url.get_backend_name() not in ("postgresql", "postgres"):
        msg = (
            "The database URL is not one for Postgres. Write postgresql://USER:PASSWORD@HOST/NAME."
        )
        raise InputError(msg)
    return url.set(drivername="postgresql+psycopg")


def _with_several_hosts(text: str) -> URL:
    """Let libpq read the URL, as SQLAlchemy cannot."""
    given = {name: str(value) for name, value in conninfo_to_dict(text).items()}
    user, password, name = (given.pop(key, None) for key in ("user", "password", "dbname"))
    query = {"target_session_attrs": "read-write"} | given  # A standby would take no write.
    return URL.create("postgresql", user, password, database=name, query=query)
