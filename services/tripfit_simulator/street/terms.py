"""Which settings go with traffic."""

from dataclasses import replace

from tripfit.errors import InputError
from tripfit.settings import Settings, require_range


def in_traffic(
    settings: Settings, traffic: float | None, noise: float = 0.0
) -> tuple[Settings, float | None]:
    """Return the settings and the traffic to run with. Settings that need reports need drivers."""
    if traffic is None and not (settings.confirm_stops or settings.on_time_pct):
        return settings, None
    traffic = 1.0 if traffic is None else traffic
    require_range("traffic", traffic, 0.5, 10)
    if not settings.live:
        msg = "traffic needs live booking, but booking is prebooked. Leave out one of the two."
        raise InputError(msg)
    if noise:
        msg = (
            f"noise is {noise:g}, but traffic, on_time_pct and confirm_stops bring drivers with "
            "hold-ups of their own. Leave out noise."
        )
        raise InputError(msg)
    return replace(settings, confirm_stops=True), float(traffic)
