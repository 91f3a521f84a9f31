import pytest

from tests.routing.maps.drawn import TOWN_NODES, TOWN_WAYS, osm_xml


@pytest.fixture(autouse=True)
def map_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIPFIT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "maps"


@pytest.fixture
def osm_file(tmp_path):
    def write(nodes=TOWN_NODES, ways=TOWN_WAYS, relations=()):
        path = tmp_path / "town.osm"
        path.write_text(osm_xml(nodes, ways, relations))
        return path

    return write
