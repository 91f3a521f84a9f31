"""Erases riders' names, phones and notes."""

from fastapi import Response
from msgspec import Struct

from tripfit.errors import InputError
from tripfit.messages import Id, Phone, RiderName
from tripfit.messages.wire import decode_input
from tripfit.store import riders
from tripfit_api.access import Caller
from tripfit_api.gateway import TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply
from tripfit_api.routes.rides import ride_for

routes = Routes("requests")


class Erasure(Struct, forbid_unknown_fields=True):
    """One ride; or, from the desk, all that was booked under a name, a phone, or the two."""

    request_id: Id | None = None
    name: RiderName | None = None
    phone: Phone | None = None


class Erased(Struct):
    """How many records of details are gone."""

    erased: int


@routes.on("POST /v1/erasures", "dispatcher", "app", body=Erasure, replies={200: Erased})
async def erase_rider(gateway: TheGateway, key: Caller, body: Body) -> Response:
    """Erase a rider's details for good. Their rides stay, and those to come are still driven."""
    wanted, database = decode_input(body.data, Erasure), gateway.database
    is_person = wanted.name is not None or wanted.phone is not None
    if wanted.request_id and not is_person:
        ride = await ride_for(gateway, key, wanted.request_id)
        count = await database.write(riders.erase_of_ride, ride)
    elif is_person and key.is_desk and not wanted.request_id:
        count = await database.write(riders.erase_person, wanted.name, wanted.phone)
    else:
        msg = "Give request_id alone; or, with the desk's key, name or phone or both."
        raise InputError(msg)
    await database.read(riders.wipe_log)
    return reply(Erased(count))
