"""Times the search for places through HTTP, and what names add to the start of a service."""

import asyncio
import random
import secrets
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

import click
import osmium
import psutil

from benchmarks.calls import Caller
from benchmarks.inputs import data_dir
from benchmarks.versions import THIS, Version, against_option, both
from stack import Service
from tripfit_routing.places.sources import read_names

_QUERIES = ("s", "1", "a b c d e f g h i j k l", "s s1 st str 1", "hauptstr", "12 haupt", "zzz 9")
_TURNS = 40


def _with_houses(source: Path, count: int, folder: Path) -> Path:
    """Copy a map, with made-up addresses along its streets."""
    rng, ways, path = random.Random(1), read_names(source).ways, folder / "houses.osm.pbf"  # noqa: S311
    with osmium.SimpleWriter(str(path)) as writer:
        for node in osmium.FileProcessor(source, osmium.osm.NODE):
            writer.add_node(node)
        for number, way in enumerate(rng.choices(ways, k=count)):
            lon, lat = rng.choice([*zip(way.lon, way.lat, strict=True)])
            at = lon + rng.uniform(-4e-4, 4e-4), lat + rng.uniform(-3e-4, 3e-4)
            tags = {"addr:street": way.name, "addr:housenumber": str(rng.randint(1, 200))}
            writer.add_node(osmium.osm.mutable.Node(id=10**12 + number, location=at, tags=tags))
        for other in osmium.FileProcessor(source, osmium.osm.WAY | osmium.osm.RELATION):
            writer.add(other)
    return path


async def _search(caller: Caller, process: psutil.Process) -> None:
    print(f"{'Query':<26}{'median ms':>11}{'worst ms':>10}{'CPU ms':>8}")
    lines = {it: f"GET /v1/places?{urlencode({'q': it, 'limit': 100})}" for it in _QUERIES}
    await caller.must("GET /v1/places?q=")
    for name, line in {"(listing the areas)": "GET /v1/areas", **lines}.items():
        times_ms, before_s = [], _cpu_s(process)
        for _ in range(_TURNS):
            began_s = time.perf_counter()
            await caller.must(line)
            times_ms.append(1000 * (time.perf_counter() - began_s))
        cpu_ms = 1000 * (_cpu_s(process) - before_s) / _TURNS
        print(f"{name:<26}{statistics.median(times_ms):>11.1f}{max(times_ms):>10.1f}{cpu_ms:>8.1f}")
    caller.close()


def _cpu_s(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def _start(version: Version, path: Path, *, search: bool) -> None:
    key = secrets.token_urlsafe()
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["serve", "--map", str(path), "--data", folder, "--rate-limit", "100000"]
        settings = version.settings | {"TRIPFIT_OPERATOR_KEY": key}
        with closing(Service("serve", Path(folder), arguments, settings)) as service:
            service.start().wait_ready(900)
            process = psutil.Process(service.pid)
            cpu_s, memory_mb = _cpu_s(process), process.memory_info().rss / 1e6
            print(f"{version.name}: ready after {cpu_s:.1f} s of CPU, in {memory_mb:.0f} MB")
            if search:
                asyncio.run(_search(Caller(service.url, key), process))


@click.command()
@click.option("--houses", default=0, help="Made-up addresses to add, as the map has only streets.")
@click.option("--compare", is_flag=True, help="Start the other commit too.")
@against_option
def main(houses: int, against: str, *, compare: bool) -> None:
    """Serve Mannheim-Heidelberg twice, so that the second start finds its cache filled."""
    path = data_dir() / "maps" / "mannheim-heidelberg.osm.pbf"
    with tempfile.TemporaryDirectory() as folder:
        path = _with_houses(path, houses, Path(folder)) if houses else path
        for version in both(against) if compare else [THIS]:
            _start(version, path, search=False)
            _start(version, path, search=version is THIS)


if __name__ == "__main__":
    main()
