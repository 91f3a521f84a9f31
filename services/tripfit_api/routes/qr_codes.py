"""QR codes, for handing a link to a phone."""

from typing import Annotated

from fastapi import Response
from msgspec import Meta, Struct

from tripfit.messages.wire import decode_input
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply

routes = Routes("keys")


class QrText(Struct):
    """It may hold a key, and so is not in the address, which may be logged."""

    text: Annotated[str, Meta(min_length=1, max_length=500)]


class QrCode(Struct):
    """Each row has a 1 for a dark square and a 0 for a light one. The margin is included."""

    rows: list[str]


@routes.on("POST /v1/qr-codes", body=QrText, replies={200: QrCode})
def make_qr_code(body: Body) -> Response:
    """Turn a text into a QR code. Nothing is kept."""
    import segno

    code = segno.make_qr(decode_input(body.data, QrText, body.unread).text, error="m")
    return reply(QrCode(["".join(map(str, row)) for row in code.matrix_iter()]))
