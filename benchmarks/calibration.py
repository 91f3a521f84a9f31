"""How well speeds learned from January to April of 2016 predict New York's May and June.

python -m benchmarks.calibration [--samples 5]
"""

import argparse
import time
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from benchmarks.inputs import data_dir
from tripfit.arrays import Bools
from tripfit.errors import InputWarning
from tripfit.geo import to_xyz_m
from tripfit.times import MINUTE_MS
from tripfit_routing.maps import load_map
from tripfit_routing.maps.speeds.writing import write_speeds
from tripfit_routing.network import RoadNetwork
from tripfit_routing.snapping import NO_NODE, Snapper
from tripfit_simulator.calibration.accuracy import Accuracy, accuracy_of
from tripfit_simulator.calibration.calibrating import calibrate
from tripfit_simulator.calibration.drives import Drives
from tripfit_simulator.calibration.records import RecordOptions, Records, read_records
from tripfit_simulator.zones import Places
from tripfit_simulator.zones.shapes import read_zones

MAY_MS = int(np.datetime64("2016-05-01T04:00", "ms").astype(np.int64))  # Midnight in New York.
_WITHIN_M, _APART_M, _MOST_MINUTES = 100, 250, 120
_FEW = 1000


def manhattan_2016(folder: Path) -> tuple[RoadNetwork, Records]:
    """Read the map, and the trips of all six months."""
    options = RecordOptions(timezone="America/New_York")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        records = read_records(folder / "tlc" / "yellow_2016-h1_sample.csv.gz", options)
    return load_map(folder / "maps" / "manhattan.osm.pbf"), records


def by_zone(records: Records, network: RoadNetwork, file: Path) -> Records:
    """Return the records whose zones have roads, with their ends drawn anew within those."""
    shapes = read_zones(file).shapes
    places, zones = Places.within(shapes, network), np.full((len(records), 2), -1)
    ends = (records.pickup_lon, records.pickup_lat), (records.dropoff_lon, records.dropoff_lat)
    for end, (lon, lat) in enumerate(ends):
        rows, found = shapely.STRtree(shapes).query(shapely.points(lon, lat), "intersects")
        zones[rows, end] = found
    kept = ((zones >= 0) & (places.counts()[zones] > 0)).all(axis=1)
    (lon, to_lon), (lat, to_lat) = places.draw(zones[kept], np.random.default_rng(0)).T
    return replace(
        records.take(kept), pickup_lat=lat, pickup_lon=lon, dropoff_lat=to_lat, dropoff_lon=to_lon
    )


def plausible(network: RoadNetwork, records: Records) -> tuple[Drives, Bools]:
    """Snap all trips, and tell which are near roads, 250 m apart, and 1 to 120 minutes long."""
    snap = np.vectorize(Snapper(network).snap_rider)
    ends = (records.pickup_lat, records.pickup_lon), (records.dropoff_lat, records.dropoff_lon)
    origin, destination = (snap(lat, lon, _WITHIN_M) for lat, lon in ends)
    drives = Drives(origin, destination, records.pickup_ms, records.dropoff_ms)
    minutes = drives.took_ms / MINUTE_MS
    is_apart = np.linalg.norm(to_xyz_m(*ends[0]) - to_xyz_m(*ends[1]), axis=1) >= _APART_M
    is_on_map = (origin != NO_NODE) & (destination != NO_NODE)
    return drives, is_on_map & is_apart & (minutes >= 1) & (minutes <= _MOST_MINUTES)


def calibrated(network: RoadNetwork, records: Records) -> RoadNetwork:
    """Return the map with the speeds file that these records give."""
    with TemporaryDirectory() as folder:
        write_speeds(calibrate(network, records).speeds, path := Path(folder) / "speeds.json")
        return load_map(network, speeds=path)


def _print(name: str, it: Accuracy, cpu_s: float) -> None:
    print(
        f"| {name} | {it.error_pct:.1f}% | {it.bias_pct:+.1f}% | {it.errors_pct.mean():+.1f}% "
        f"| {it.slow_ratio:.2f} | {cpu_s:.0f} |",
        flush=True,
    )


def main() -> None:
    """Print a row for the map as it is, for all trips, for them by zone, and for samples."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=5)
    samples = parser.parse_args().samples
    network, records = manhattan_2016(data_dir())
    drives, is_plausible = plausible(network, records)
    is_early = records.pickup_ms < MAY_MS
    later, pool = drives.take(is_plausible & ~is_early), np.flatnonzero(is_plausible & is_early)
    early, zones = records.take(is_early), data_dir() / "planning" / "taxi_zones.geojson"
    cases = {"January to April": early, "The same, by taxi zone": by_zone(early, network, zones)}
    for seed in range(samples):
        rows = np.random.default_rng(seed).choice(pool, _FEW, replace=False)
        cases[f"{_FEW:,} trips, seed {seed}"] = records.take(rows)
    print(f"Tested on {later.count:,} trips of May and June.\n")
    print("| Fitted on | Median error | Bias | Mean bias | Actual over predicted, 90% | CPU s |")
    print("|---|---|---|---|---|---|")
    _print("Nothing", accuracy_of(network, later), 0)
    for name, some in cases.items():
        began_s = time.process_time()
        with_speeds = calibrated(network, some)
        cpu_s = time.process_time() - began_s
        _print(name, accuracy_of(with_speeds, later), cpu_s)


if __name__ == "__main__":
    main()
