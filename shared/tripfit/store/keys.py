"""API keys. Only their digests are stored."""

import hashlib
import secrets
from datetime import datetime
from typing import Any, Literal

from msgspec import Struct
from sqlalchemy import Connection, Row, bindparam, func, select, update

from tripfit.store.schema import api_keys
from tripfit.store.writing import upsert
from tripfit.times import to_datetime

Role = Literal["operator", "dispatcher", "app", "driver"]

_FIRST = "TRIPFIT_OPERATOR_KEY"


class Key(Struct, frozen=True, omit_defaults=True):
    """A key's `name` is its app's name, its driver's vehicle, or any label at the desk."""

    key_id: str
    role: Role
    name: str
    created_at: datetime
    revoked_at: datetime | None = None
    secret: str | None = None  # Shown once, when the key is made.

    @property
    def is_desk(self) -> bool:
        """Whether it may see every ride and vehicle."""
        return self.role in ("operator", "dispatcher")


def create(connection: Connection, role: Role, name: str, now_ms: int) -> Key:
    """Make a key."""
    secret = f"tf_{secrets.token_urlsafe(32)}"
    key_id = _add(connection, secret, role, name, now_ms)
    return Key(key_id, role, name, to_datetime(now_ms), secret=secret)


def set_first(connection: Connection, secret: str, now_ms: int) -> None:
    """Let the key from the environment replace the one before. Once revoked, it stays so."""
    if connection.scalar(select(api_keys.c.key_id).where(api_keys.c.digest == digest(secret))):
        return
    earlier = (api_keys.c.name == _FIRST) & (api_keys.c.digest != digest(secret))
    connection.execute(update(api_keys).where(earlier & _VALID).values(revoked_ms=now_ms))
    _add(connection, secret, "operator", _FIRST, now_ms)


def find(connection: Connection, secret: str) -> Key | None:
    """Return the key with this secret, unless it is revoked."""
    row = connection.execute(_BY_DIGEST, {"wanted": digest(secret)}).first()
    return _as_key(row) if row else None


def revoked(connection: Connection, unless: int) -> set[str]:
    """Return the ids of all revoked keys, unless there are just so many: none ever comes back."""
    if connection.scalar(_COUNT_REVOKED) == unless:
        return set()
    return set(connection.scalars(select(api_keys.c.key_id).where(~_VALID)))


def digest(secret: str) -> str:
    """Return what is kept of a secret. A random key of this length needs no salt or slow hash."""
    return hashlib.sha256(secret.encode(errors="surrogateescape")).hexdigest()


def has_operator(connection: Connection) -> bool:
    """Tell whether any operator's key is valid."""
    query = select(api_keys.c.key_id).where(_VALID, api_keys.c.role == "operator")
    return connection.scalar(query.limit(1)) is not None


def every(connection: Connection) -> list[Key]:
    """Return all keys, the oldest first."""
    rows = connection.execute(select(api_keys).order_by(api_keys.c.created_ms, api_keys.c.key_id))
    return [_as_key(row) for row in rows]


def revoke(connection: Connection, key_id: str, now_ms: int) -> Key | None:
    """Revoke a key and return it, or None if there is no such key."""
    this = api_keys.c.key_id == key_id
    connection.execute(update(api_keys).where(this & _VALID).values(revoked_ms=now_ms))
    row = connection.execute(select(api_keys).where(this)).first()
    return _as_key(row) if row else None


_VALID = api_keys.c.revoked_ms.is_(None)
_BY_DIGEST = select(api_keys).where(_VALID, api_keys.c.digest == bindparam("wanted"))
_COUNT_REVOKED = select(func.count(api_keys.c.revoked_ms))


def _add(connection: Connection, secret: str, role: Role, name: str, now_ms: int) -> str:
    key_id = secrets.token_hex(8)
    row = {"key_id": key_id, "digest": digest(secret), "role": role, "name": name}
    upsert(connection, api_keys, [row | {"created_ms": now_ms}])
    return key_id


def _as_key(row: Row[Any]) -> Key:
    revoked_at = None if row.revoked_ms is None else to_datetime(row.revoked_ms)
    return Key(row.key_id, row.role, row.name, to_datetime(row.created_ms), revoked_at)
