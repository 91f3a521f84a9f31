"""The in-memory bus."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from tripfit.messages import Message

M = TypeVar("M", bound=Message)


class MemoryBus:
    """Delivers messages to handlers in order, and what they return after them."""

    def __init__(self) -> None:
        self._handlers: dict[type, list[Callable[[Any], Any]]] = defaultdict(list)

    def subscribe(self, kind: type[M], handler: Callable[[M], Iterable[Message] | None]) -> None:
        """Call `handler` with each message of this kind."""
        self._handlers[kind].append(handler)

    def publish(self, *messages: Message) -> None:
        """Deliver the messages, and all that follows from them."""
        queue = deque(messages)
        while queue:
            message = queue.popleft()
            for handler in self._handlers[type(message)]:
                if replies := handler(message):
                    queue.extend(replies)
