"""The keys of those who call too often for a query each time: phones, and open streams."""

import asyncio
from collections.abc import Callable

from sqlalchemy.exc import SQLAlchemyError

from tripfit.store import keys
from tripfit.store.database import Database
from tripfit.store.keys import Key

_RECHECK_S = 1.0


class Keyring:
    """Remembers the keys that were found valid. One query tells whether they all still are."""

    def __init__(self, database: Database, on_doubt: Callable[[set[str] | None], None]) -> None:
        """`on_doubt` is given the ids of keys that are revoked, or None if that cannot be told."""
        self._database, self._on_doubt = database, on_doubt
        self._valid: dict[str, Key] = {}  # By digest.
        self._revoked: set[str] = set()

    def recall(self, secret: str) -> Key | None:
        """Return a key that was valid a second ago."""
        return self._valid.get(keys.digest(secret))

    async def find(self, secret: str) -> Key | None:
        """Return a key that is valid now."""
        key = await self._database.read(keys.find, secret)
        if key is None or key.key_id in self._revoked:  # That may have come in meanwhile.
            self._valid.pop(keys.digest(secret), None)
            return None
        self._valid[keys.digest(secret)] = key
        return key

    async def recheck(self) -> None:
        """Give up the keys that have been revoked, on whichever copy of the API."""
        try:
            revoked = await self._database.read(keys.revoked, unless=len(self._revoked))
        except SQLAlchemyError:
            self._valid.clear()
            self._on_doubt(None)
            return
        if revoked:
            self._revoked |= revoked
            self._valid = {name: it for name, it in self._valid.items() if it.key_id not in revoked}
            self._on_doubt(revoked)

    async def watch(self) -> None:
        """Recheck until cancelled."""
        try:
            while True:
                await self.recheck()
                await asyncio.sleep(_RECHECK_S)
        finally:
            self._valid.clear()
