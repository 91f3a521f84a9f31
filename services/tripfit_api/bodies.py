"""A route's body is a message, less the fields that the route itself fills in."""

from typing import Any, Generic, TypeVar

from msgspec import NODEFAULT, Raw, defstruct
from msgspec.structs import asdict, fields

from tripfit.errors import InputError
from tripfit.messages import Message
from tripfit.messages.wire import decode_input
from tripfit_api.limits import Sent

M = TypeVar("M", bound=Message)


class BodyOf(Generic[M]):
    """With `strict`, an unknown field is refused: a misspelt change must not look like success."""

    def __init__(self, kind: type[M], name: str, *left_out: str, strict: bool = False) -> None:
        self._kind = kind
        kept = [it for it in fields(kind) if it.name not in (*left_out, "command_id", "by")]
        self.schema = defstruct(
            name,
            [(it.name, it.type, NODEFAULT if it.required else it.default) for it in kept],
            namespace={"__doc__": kind.__doc__},
            forbid_unknown_fields=strict,
        )

    def read(self, body: Sent, **others: Any) -> M:  # noqa: ANN401
        """Return the message that a body and the other fields make."""
        return self._kind(**asdict(decode_input(body.data, self.schema, body.unread)), **others)

    def read_list(self, body: Sent, **others: Any) -> list[M]:  # noqa: ANN401
        """Return the messages of a body that is a list. One that is malformed refuses them all."""
        messages = []
        for number, item in enumerate(decode_input(body.data, list[Raw]), start=1):
            try:
                messages.append(self.read(body._replace(data=bytes(item)), **others))
            except InputError as error:
                msg = f"Item {number} of the list: {error}"
                raise InputError(msg) from error
        body.unread[:] = dict.fromkeys(body.unread)
        return messages
