import json
import subprocess
import sys

import pytest
import shapely

from tests.support.gis import UTM, in_degrees, strips, write_layer
from tests.support.networks import lat_lon
from tripfit.areas.coverage import read_coverage
from tripfit.errors import InputError
from tripfit.gis import digest, files, geojson, read_layer

ENDINGS = [".geojson", ".shp", ".zip", ".gpkg"]
ROAD = shapely.LineString([(0, 0), (100, 0)])


def read(path):
    return read_layer(path, "Polygon")


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("crs", ["EPSG:4326", UTM, "EPSG:31467"])  # The last puts north first.
def test_every_format_and_system_gives_the_same_layer(tmp_path, ending, crs):
    fields = {"name": ["Süd", "007"], "code": [12.0, float("nan")]}
    layer = read(write_layer(tmp_path / f"zones{ending}", strips(2), crs, **fields))
    assert (layer.fields["name"], layer.fields["code"]) == (["Süd", "007"], ["12", ""])
    for found, drawn in zip(layer.shapes, strips(2), strict=True):
        assert shapely.hausdorff_distance(found, in_degrees(drawn)) < 1e-6


def test_a_shapefile_may_be_named_by_its_folder_or_any_part(tmp_path):
    write_layer(tmp_path / "zones.shp", strips(2), name=["a", "Süd"])
    (tmp_path / "zones.cpg").unlink()  # So that its UTF-8 is not declared.
    for path in (tmp_path, tmp_path / "zones.dbf"):
        assert read(path).fields == {"name": ["a", "Süd"]}


@pytest.mark.parametrize("part", [".shp", ".shx", ".dbf"])
def test_a_part_that_is_missing_or_cut_short_is_named(tmp_path, part):
    write_layer(tmp_path / "zones.shp", strips(2), name=["a", "b"])
    file = tmp_path / f"zones{part}"
    file.write_bytes(file.read_bytes()[:-8])
    with pytest.raises(InputError, match=f"zones{part} is cut short"):
        read(tmp_path)
    file.unlink()
    with pytest.raises(InputError, match=f"lacks zones{part}. Keep its"):
        read(tmp_path)


def test_the_fields_of_another_shapefile_are_refused(tmp_path):
    path = write_layer(tmp_path / "zones.shp", strips(2), name=["a", "b"])
    other = write_layer(tmp_path / "other.shp", strips(1), name=["c"])
    other.with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match="2 shapes, but 1 rows"):
        read(path)


@pytest.mark.parametrize("ending", [".shp", ".zip", ".gpkg"])
def test_a_missing_coordinate_system_is_never_guessed(tmp_path, ending):
    with pytest.raises(
        InputError, match=r"names no coordinate system\. (Add its zones.prj|Assign)"
    ):
        read(write_layer(tmp_path / f"zones{ending}", strips(1), crs=None))


def test_a_code_in_the_prj_file_supplies_it_and_changes_the_digest(tmp_path):
    path = write_layer(tmp_path / "zones.shp", strips(1), UTM)
    before, shapes = digest(path), read(path).shapes
    path.with_suffix(".prj").write_text(f"{UTM}\r\n")
    assert shapely.equals_exact(read(path).shapes, shapes, 1e-8).all()
    assert digest(path) != before


@pytest.mark.parametrize(
    ("drawn_in", "crs", "words"),
    [
        (UTM, None, "no coordinate system, and is not in degrees"),
        (UTM, "EPSG:4326", "is nowhere in its coordinate system"),
        (None, UTM, "look like degrees"),
        (UTM, {"type": "link", "properties": {"href": "zones.prj"}}, "is unknown"),
    ],
)
def test_geojson_with_the_wrong_system_is_refused(tmp_path, drawn_in, crs, words):
    path = write_layer(tmp_path / "zones.geojson", strips(1), drawn_in)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"crs": crs}))
    with pytest.raises(InputError, match=words):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_as_windows_saves_it(tmp_path, encoding):
    path = write_layer(tmp_path / "zones.geojson", strips(1), name=["Süd"])
    path.write_text(json.dumps(json.loads(path.read_text()), ensure_ascii=False), encoding)
    assert read(path).fields == {"name": ["Süd"]}


def test_a_layer_is_chosen_by_its_shapes_or_by_name(tmp_path):
    path = write_layer(tmp_path / "town.gpkg", [ROAD], layer="roads")
    write_layer(path, strips(2), layer="wards")
    assert (len(read(path)), len(read_layer(path, "LineString"))) == (2, 1)
    write_layer(path, strips(3), layer="parishes")
    with pytest.raises(InputError, match=r"several layers.*as in .*town.gpkg:(wards|parishes)"):
        read(path)
    assert len(read(tmp_path / "town.gpkg:parishes")) == 3
    with pytest.raises(InputError, match="it has no polygons"):
        read(tmp_path / "town.gpkg:roads")


@pytest.mark.parametrize("ending", [".geojson", ".zip", ".gpkg"])
def test_a_truncated_file_is_refused(tmp_path, ending):
    path = write_layer(tmp_path / f"zones{ending}", strips(2))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"cut short|truncated"):
        read(path)


def test_a_file_past_its_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_MB", 0)
    monkeypatch.setattr(geojson, "MOST_MB", 0)
    for ending in (".zip", ".geojson"):
        with pytest.raises(InputError, match="over the limit of 0 MB"):
            read(write_layer(tmp_path / f"zones{ending}", strips(1)))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_service_area_takes_every_format(tmp_path, ending):
    hours = {"opening_hours": ["Mo 08:00-12:00"] * 2, "timezone": ["Europe/Rome"] * 2}
    area = read_coverage(write_layer(tmp_path / f"area{ending}", strips(2), UTM, **hours))
    assert [area.contains(*lat_lon(east_m, 0)) for east_m in (199, 201, 500)] == [True, False, True]
    assert (area.opening_hours, area.timezone) == ("Mo 08:00-12:00", "Europe/Rome")


def test_geojson_in_degrees_loads_neither_gdal_nor_proj(tmp_path):
    program = (
        "import sys, pathlib, tripfit.gis\n"
        "tripfit.gis.read_layer(pathlib.Path(sys.argv[1]), 'Polygon')\n"
        "assert not {'pyogrio', 'pyproj', 'pandas'} & {*sys.modules}"
    )
    path = write_layer(tmp_path / "zones.geojson", strips(1))
    subprocess.run([sys.executable, "-c", program, path], check=True)


def test_chicagos_community_areas(data_dir):
    areas = read(data_dir / "planning/chicago_areas")
    (loop,) = shapely.contains_xy(areas.shapes, -87.6298, 41.8820).nonzero()[0]
    assert (len(areas), areas.fields["community"][loop]) == (77, "LOOP")
