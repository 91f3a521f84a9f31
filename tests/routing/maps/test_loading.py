import subprocess
import sys

import numpy as np
import pytest

from tests.routing.maps.drawn import assert_is_town, assert_sound, road
from tripfit.errors import InputError
from tripfit_routing.maps import load_map, loading
from tripfit_routing.maps.loading import import_map


def test_the_speed_factor_divides_every_time(osm_file):
    network = load_map(osm_file())
    for source in (osm_file(), network):
        assert np.array_equal(load_map(source, speed_factor=0.5).edge_ms, 2 * network.edge_ms)


@pytest.mark.parametrize("factor", [0, -1, 50, float("nan"), float("inf")])
def test_an_absurd_speed_factor_is_refused(osm_file, factor):
    with pytest.raises(InputError, match="The speed factor is"):
        load_map(osm_file(), speed_factor=factor)


def test_a_file_is_imported_once_for_each_content(osm_file, monkeypatch):
    first = import_map(osm_file())
    assert len(load_map(osm_file({1: (0, 0), 2: (9, 0)}, [([1, 2], road())])).lat) == 2
    monkeypatch.delattr(loading, "read_file")
    again = import_map(osm_file())
    assert_is_town(again.network)
    assert (again.dropped, again.assumed) == (first.dropped, first.assumed)


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda content: content[:-100],
        lambda content: content[:1500] + bytes(b ^ 1 for b in content[1500:2500]) + content[2500:],
    ],
)
def test_a_damaged_cache_entry_is_rebuilt(osm_file, map_cache, damage):
    load_map(osm_file())
    (entry,) = map_cache.iterdir()
    damaged = damage(entry.read_bytes())
    entry.write_bytes(damaged)
    assert_is_town(load_map(osm_file()))
    assert entry.read_bytes() != damaged


def test_losing_much_of_a_map_is_not_silent(osm_file, caplog):
    nodes = {1: (0, 0), 2: (100, 0), 3: (400, 0)}
    load_map(osm_file(nodes, [([1, 2], road()), ([2, 3], road(oneway="yes"))]))
    assert "75% of the map's roads are cut off" in caplog.text


def test_loading_needs_no_compiled_code(osm_file):
    script = (
        "import sys; from tripfit_routing.maps import load_map; load_map(sys.argv[1]);"
        "print({'numba', 'osmnx', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, osm_file()], capture_output=True, check=True
    )
    assert run.stdout.strip() == b"set()"


@pytest.mark.parametrize(
    "name", ["andorra.osm.pbf", "delft.graphml", "krems.osm.gz", "monaco.osm.gz"]
)
def test_real_maps_are_sound(data_dir, name):
    assert_sound(load_map(data_dir / "maps" / name))
