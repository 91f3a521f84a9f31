"""Refuses a fleet that would not fit in memory, before any of it is made."""

from tripfit.errors import InputError
from tripfit.tables.memory import room_bytes

# Measured as the growth of peak resident memory, with 200,000 vehicles and with 30,000.
SIMULATED_BYTES, LIVE_BYTES = 1_700, 4_000


def require_room(vehicles: int, each_bytes: int = SIMULATED_BYTES) -> None:
    """Refuse more vehicles than this process has memory for."""
    if vehicles * each_bytes > (room := room_bytes()):
        msg = (
            f"vehicles is {vehicles:,}, over the limit of {room // each_bytes:,.0f} that could "
            f"fit in the {room / 1e9:.1f} GB of memory left to this process. Give fewer, or "
            "allow more memory."
        )
        raise InputError(msg)
