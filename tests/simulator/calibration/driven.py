"""Trips driven in a small town whose traffic is known."""

from dataclasses import replace

import numpy as np

from tests.support.networks import LON, grid
from tripfit.tables import Unusable
from tripfit.times import DAY_MS, HOUR_MS
from tripfit_routing.maps.speeds import sped_up
from tripfit_routing.network import Week
from tripfit_simulator.calibration.accuracy import accuracy_of
from tripfit_simulator.calibration.drives import Drives
from tripfit_simulator.calibration.records import Records

TOWN = grid(8, 8)
ZONE = "Europe/Berlin"
MONDAY_MS = int(np.datetime64("2024-03-18", "ms").astype(int)) - HOUR_MS  # The clocks change soon.
RUSH = [24 * day + hour for day in range(5) for hour in (7, 8)]
# The west drives at 0.4 and the east at 0.8 of the map's speeds, and half that in the rush.
TRUTH = replace(
    sped_up(TOWN, np.where(TOWN.lon[TOWN.edge_from] < LON + 0.025, 0.4, 0.8), 1),
    week=Week(speeds=tuple(0.5 if hour in RUSH else 1 for hour in range(168)), timezone=ZONE),
)


def driven(count, *, noise=0.1, days=21, seed=0):
    rng = np.random.default_rng(seed)
    origin = rng.integers(64, size=count)
    leaves_ms = MONDAY_MS + rng.integers(days * DAY_MS, size=count)
    drives = Drives(origin, (origin + rng.integers(1, 64, count)) % 64, leaves_ms, leaves_ms + 1)
    took_ms = accuracy_of(TRUTH, drives).predicted_ms * np.exp(rng.normal(0, noise, count))
    return drives._replace(dropoff_ms=leaves_ms + took_ms.round().astype(int))


def records_of(drives):
    return Records(
        line=np.arange(drives.count) + 2,
        pickup_ms=drives.pickup_ms,
        dropoff_ms=drives.dropoff_ms,
        pickup_lat=TOWN.lat[drives.origin],
        pickup_lon=TOWN.lon[drives.origin],
        dropoff_lat=TOWN.lat[drives.destination],
        dropoff_lon=TOWN.lon[drives.destination],
        is_pooled=np.zeros(drives.count, bool),
        timezone=ZONE,
        rows_read=drives.count,
        unusable=Unusable(),
    )
