"""A real PgBouncer in front of a Postgres server."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg

from stack.postgres import ACCOUNT_FOR_ROOT
from stack.process import HOST, NotInstalledError, Process, free_port


class LocalPgBouncer(Process):
    """A pooler for the database at one URL. Clients reach it at `url`."""

    def __init__(self, logs: Path, database_url: str, mode: str) -> None:
        super().__init__("pgbouncer", logs)
        if not (program := shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")):
            msg = "This needs PgBouncer. Install it (on Debian: apt-get install pgbouncer)."
            raise NotInstalledError(msg)
        self._program, self._folder = program, Path(tempfile.mkdtemp(prefix="tripfit-pgbouncer-"))
        server, port = urlsplit(database_url), free_port()
        self.url = server._replace(
            netloc=f"{server.username}:{server.password}@{HOST}:{port}"
        ).geturl()
        (self._folder / "users").write_text(f'"{server.username}" "{server.password}"\n')
        (self._folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={server.hostname} port={server.port or 5432}\n"
            f"[pgbouncer]\nlisten_addr = {HOST}\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = scram-sha-256\nauth_file = users\npool_mode = {mode}\n"
            f"default_pool_size = {3 if mode == 'transaction' else 80}\nserver_round_robin = 1\n"
        )

    def is_ready(self) -> bool:
        """Tell whether a query gets through."""
        try:
            with psycopg.connect(self.url, connect_timeout=2) as connection:
                connection.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def close(self) -> None:
        """End the pooler."""
        super().close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _launch(self) -> subprocess.Popen[bytes]:
        options: dict[str, Any] = {"cwd": self._folder}
        if os.geteuid() == 0:
            shutil.chown(self._folder, ACCOUNT_FOR_ROOT)
            options["user"] = ACCOUNT_FOR_ROOT
        return self._spawn([self._program, "pgbouncer.ini"], **options)
