"""The operator key that `tripfit serve` makes for itself when it is given none."""

import os
from pathlib import Path

from tripfit.store import keys
from tripfit.store.database import Database
from tripfit.times import wall_ms

KEY_FILE = "operator.key"


async def own_key(database: Database, folder: Path) -> str:
    """Return the key kept in the folder. If that is lost or revoked, make another."""
    path = folder / KEY_FILE
    secret = path.read_text(errors="replace").strip() if path.is_file() else ""
    if not await database.read(keys.find, secret):
        secret = (await database.write(keys.create, "operator", KEY_FILE, wall_ms())).secret or ""
        path.unlink(missing_ok=True)
        with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:  # noqa: ASYNC230 - nothing else runs yet
            file.write(f"{secret}\n")
    return secret
