"""What an operator pays for a vehicle's time and distance."""

from typing import NamedTuple, Self

from tripfit.settings import require_range

_MOST = 1_000_000_000  # Some currencies have small units.


class Prices(NamedTuple):
    """In any one currency. The names are those in summary.json."""

    cost_per_hour: float
    cost_per_km: float

    @classmethod
    def given(cls, per_hour: float | None, per_km: float | None) -> Self | None:
        """Check them. One that is left out is 0, and with neither a run has no cost."""
        if per_hour is None and per_km is None:
            return None
        prices = cls(per_hour or 0.0, per_km or 0.0)
        for name, price in prices._asdict().items():
            require_range(name, price, 0, _MOST)
        return prices
