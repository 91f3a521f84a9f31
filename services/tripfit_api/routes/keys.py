"""API keys."""

from http import HTTPStatus

from fastapi import HTTPException, Response
from msgspec import Struct

from tripfit.messages import Id
from tripfit.messages.wire import decode_input
from tripfit.store import keys
from tripfit.store.keys import Key, Role
from tripfit.times import wall_ms
from tripfit_api.access import Caller
from tripfit_api.gateway import TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import PathId

routes = Routes("keys")


class NewKey(Struct):
    """`name` is an app's name, which its keys share; a driver's vehicle id; or any label."""

    role: Role
    name: Id


@routes.on("POST /v1/keys", body=NewKey, replies={201: Key})
async def create_key(gateway: TheGateway, body: Body) -> Response:
    """Make a key. Its secret is shown this once."""
    wanted = decode_input(body.data, NewKey, body.unread)
    key = await gateway.database.write(keys.create, wanted.role, wanted.name, wall_ms())
    return reply(key, HTTPStatus.CREATED)


@routes.on("GET /v1/keys", replies={200: list[Key]})
async def list_keys(gateway: TheGateway) -> Response:
    """List the keys, without their secrets."""
    return reply(await gateway.database.read(keys.every))


@routes.on("GET /v1/key", "dispatcher", replies={200: Key})
async def get_own_key(key: Caller) -> Response:
    """Tell the role and the name of the key that is calling."""
    return reply(key)


@routes.on("DELETE /v1/keys/{key_id}", replies={200: Key})
async def revoke_key(gateway: TheGateway, key_id: PathId) -> Response:
    """Revoke a key, at once and for good."""
    if key := await gateway.database.write(keys.revoke, key_id, wall_ms()):
        await gateway.keyring.recheck()
        return reply(key)
    raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no key {key_id!r}. List them to find it.")
