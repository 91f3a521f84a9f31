"""When a promise is broken. A running service and a simulation's figures judge alike."""

from datetime import datetime
from typing import Any, overload

from tripfit.arrays import Bools, Int64s


@overload
def is_late(time: datetime, promised: datetime | None) -> bool: ...
@overload
def is_late(time: Int64s, promised: Int64s) -> Bools: ...
def is_late(time: Any, promised: Any) -> Any:
    """Tell whether a stop's time breaks its promise, if it has one."""
    return promised is not None and time > promised


def ending_breaks_promise(state: str) -> bool:
    """Tell whether a ride that ends early is the fleet's fault. A rider may drop out at will."""
    return state == "failed"
