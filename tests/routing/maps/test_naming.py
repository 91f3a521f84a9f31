import math
import os
import subprocess
import sys
from dataclasses import astuple, replace

import numpy as np
import osmnx
import pytest
from pyproj import Transformer

from tests.routing.maps.drawn import road
from tripfit_routing.indexing import _content_hash as name_of
from tripfit_routing.maps import load_map

WITHOUT_FMA = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2,-AVX512F"}


@pytest.fixture
def streets(osm_file):
    """Write a crooked grid far from the equator, with blocks that are cut in the middle."""

    def write(side):
        spots = np.random.default_rng(1).uniform(-30, 30, (side, side, 2)) + 5e6
        nodes = {
            1 + side * i + j: tuple(spots[i, j] + (220 * i, 220 * j))
            for i, j in np.ndindex(side, side)
        }
        grid = np.array(list(nodes)).reshape(side, side)
        return osm_file(nodes, [(line.tolist(), road()) for line in (*grid, *grid.T)])

    return write


def nudged(function):
    return lambda *arguments, **more: np.nextafter(function(*arguments, **more), np.inf)


@pytest.mark.parametrize("as_graph", [False, True])
def test_an_import_does_not_depend_on_the_maths_library(streets, tmp_path, monkeypatch, as_graph):
    source = osmnx.graph_from_xml(streets(8), simplify=False) if as_graph else streets(8)
    here = load_map(source)
    monkeypatch.setenv("TRIPFIT_CACHE", str(tmp_path / "elsewhere"))
    for library, names in ((np, "sin cos hypot interp"), (math, "sin cos hypot")):
        for name in names.split():
            monkeypatch.setattr(library, name, nudged(getattr(library, name)))
    there = load_map(source)
    assert name_of(there) == name_of(here)
    np.testing.assert_equal(astuple(there), astuple(here))


def test_a_projected_graph_has_one_name(streets, monkeypatch):
    graph = osmnx.project_graph(osmnx.graph_from_xml(streets(8), simplify=False))
    here = name_of(load_map(graph))
    monkeypatch.setattr(Transformer, "transform", nudged(Transformer.transform))
    assert name_of(load_map(graph)) == here


@pytest.mark.parametrize("towards", [-np.inf, np.inf])
@pytest.mark.parametrize(("field", "step"), [("lat", 1e-7), ("lon", 1e-7), ("edge_m", 0.01)])
def test_a_name_changes_with_a_centimetre_but_not_with_the_last_bit(streets, field, step, towards):
    network = load_map(streets(4))
    network = replace(network, edge_m=network.edge_m.round(2) + 0.005)  # Where halves would flip.
    values = getattr(network, field)
    assert name_of(replace(network, **{field: np.nextafter(values, towards)})) == name_of(network)
    assert name_of(replace(network, **{field: values + step})) != name_of(network)


def test_our_own_arithmetic_agrees_with_numpys():
    from tripfit_routing.maps.arithmetic import interpolated, sine_and_cosine

    degrees = np.linspace(-180, 180, 2881)
    expected = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    assert np.abs(np.subtract(sine_and_cosine(degrees), expected)).max() < 5e-16
    xs, ys = np.array([-180.0, 7, 180]), np.array([3.0, 9, 1])
    assert interpolated(degrees, xs, ys) == pytest.approx(np.interp(degrees, xs, ys), abs=1e-14)


@pytest.mark.slow
def test_glibc_with_and_without_fma_gives_one_name(streets, tmp_path):
    script = (
        "import sys; from tripfit_routing import indexing, maps;"
        "print(indexing._content_hash(maps.load_map(sys.argv[1])))"
    )
    path = streets(120)
    environment = os.environ | WITHOUT_FMA | {"TRIPFIT_CACHE": str(tmp_path / "elsewhere")}
    there = subprocess.check_output([sys.executable, "-c", script, path], env=environment)
    assert there.decode().strip() == name_of(load_map(path))
