"""A real Postgres server, run from the machine's own binaries."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg
from psycopg import sql

from stack.process import HOST, NotInstalledError, Process, free_port

_USER = "tripfit"
ACCOUNT_FOR_ROOT = "nobody"  # Postgres refuses to run as root.


class LocalPostgres(Process):
    """One server with a generated password, which its superuser reaches at `url`."""

    stop_signal = signal.SIGINT  # On SIGTERM it would wait for every client to leave.

    def __init__(self, logs: Path) -> None:
        super().__init__("postgres", logs)
        self._binaries = _binaries()
        self._folder = Path(tempfile.mkdtemp(prefix="tripfit-postgres-"))
        self._options: dict[str, Any] = {"cwd": self._folder}
        if os.geteuid() == 0:
            shutil.chown(self._folder, ACCOUNT_FOR_ROOT)
            self._options["user"] = ACCOUNT_FOR_ROOT
        self._password = secrets.token_hex(16)
        self.port = free_port()
        self.url = f"postgresql://{_USER}:{self._password}@{HOST}:{self.port}/postgres"

    def is_ready(self) -> bool:
        """Tell whether the server takes a connection, which it does not during recovery."""
        try:
            psycopg.connect(self.url, connect_timeout=2).close()
        except psycopg.OperationalError:
            return False
        return True

    def close(self) -> None:
        """End the server and delete its databases."""
        if self.running:
            self.stop()  # A killed one would leave its shared memory behind.
        shutil.rmtree(self._folder, ignore_errors=True)

    def _launch(self) -> subprocess.Popen[bytes]:
        if not (self._folder / "data").exists():
            self._create_cluster()
        server = [str(self._binaries / "postgres"), "-D", "data", "-h", HOST, "-p", str(self.port)]
        settings = ["--unix_socket_directories=", "--max_connections=200"]
        return self._spawn([*server, *settings], **self._options)

    def _create_cluster(self) -> None:
        password_file = self._folder / "password"
        password_file.write_text(self._password)
        password_file.chmod(0o644)  # The folder is private, and its owner may not be us.
        initdb = [str(self._binaries / "initdb"), "data", "--no-sync", "--no-locale", "-E", "UTF8"]
        login = ["--username", _USER, "--pwfile", "password", "--auth", "scram-sha-256"]
        self._prepare([*initdb, *login], **self._options)


@contextmanager
def fresh_database(server_url: str) -> Iterator[str]:
    """Yield the URL of a new, empty database on any server, and drop it afterwards."""
    name = f"tripfit_{secrets.token_hex(6)}"
    _execute(server_url, sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        _execute(server_url, sql.SQL("DROP DATABASE {} WITH (FORCE)").format(sql.Identifier(name)))


def _execute(url: str, statement: sql.Composed) -> None:
    with psycopg.connect(url, autocommit=True, connect_timeout=10) as connection:
        connection.execute(statement)


def _binaries() -> Path:
    """Return the folder of the server's programs, which Debian keeps outside PATH."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    debian = [initdb.parent for initdb in Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if not debian:
        msg = "A local Postgres needs initdb. Install it (on Debian: apt-get install postgresql)."
        raise NotInstalledError(msg)
    return max(debian, key=lambda folder: float(folder.parent.name))
