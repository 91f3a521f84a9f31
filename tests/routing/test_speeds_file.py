"""A speeds file: what it may say, and how it fits a map that has changed."""

import hashlib
import json
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.support.networks import grid, lat_lon, line, network, random_network, two_way
from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps import load_map
from tripfit_routing.maps.speeds.reading import read_speeds
from tripfit_routing.maps.speeds.writing import write_speeds
from tripfit_routing.maps.turns.u_turns import with_u_turns
from tripfit_routing.network import FORBIDDEN_MS

pytestmark = pytest.mark.filterwarnings("error")

HEAD = {"version": 1, "timezone": "Europe/Berlin"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "speeds.json"


@pytest.fixture
def load(path):
    def with_file(roads_map, **parts):
        path.write_text(json.dumps(HEAD | parts))
        return load_map(roads_map, speeds=path)

    return with_file


def road(*places, kmh, **more):
    return {"line": [lat_lon(*place) for place in places], "kmh": kmh, **more}


def zone(low, high, factor):
    (south, west), (north, east) = lat_lon(*low), lat_lon(*high)
    return {"south": south, "west": west, "north": north, "east": east, "factor": factor}


def kmh(it):
    speeds = (it.edge_m / it.edge_ms * 3600).round(1).tolist()
    return dict(
        zip(zip(it.edge_from.tolist(), it.edge_to.tolist(), strict=True), speeds, strict=True)
    )


def street(places, speed_kmh=30):
    """Two-way edges from each place to the next."""
    lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)
    return network(
        places, two_way({(k, k + 1): 3.6 * m / speed_kmh for k, m in enumerate(lengths)})
    )


@pytest.mark.parametrize("count", [24, 168])
def test_the_quickest_hour_goes_into_the_edges(load, path, count):
    loaded = load(line(), hours=[2, 0.5] + [1] * (count - 2))
    assert set(loaded.edge_ms) == {30_000}
    assert loaded.week.speeds[:3] == (1, 0.25, 0.5)
    assert loaded.week.speeds[24] == (1 if count == 24 else 0.5)
    assert (loaded.week.timezone, loaded.week.file) == ("Europe/Berlin", str(path))


@pytest.mark.parametrize(
    ("period", "hours"),
    [
        ("Mo-Tu 07-09", {7, 8, 31, 32}),
        ("mon 7:00 \u2013 8:00, 16-17", {7, 16}),
        ("Sunday 23-02", {167, 0, 1}),
        ("Su-Mo", {*range(24), *range(144, 168)}),
        ("We, Fr 23-24", {71, 119}),
        ("05-06", set(range(5, 168, 24))),
    ],
)
def test_periods_name_hours_and_the_rest_keep_their_speed(load, period, hours):
    speeds = load(line(), hours={period: 0.5}).week.speeds
    assert speeds == tuple(0.5 if hour in hours else 1 for hour in range(168))


def test_the_factor_slows_turns_too_and_leaves_them_forbidden(load):
    turns = with_u_turns(line()).turns
    turns.ms[0] = FORBIDDEN_MS
    loaded = load(replace(line(), turns=turns), factor=0.5)
    assert loaded.turns.ms[:2].tolist() == [FORBIDDEN_MS, 120_000]


def test_an_edge_goes_by_its_road_or_its_last_zone_or_the_factor(load):
    loaded = load(  # Every edge is at 30 km/h, and node k is 500 k m north.
        line(5),
        factor=0.9,
        zones=[zone((-9, 0), (9, 1500), 0.5), zone((-9, 1000), (9, 1500), 0.2)],
        roads=[road((0, 0), (0, 500), kmh=10)],
    )
    found = kmh(loaded)
    assert [found[it] for it in [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4)]] == [10, 15, 15, 6, 27]


def test_a_speed_between_two_kinds_has_a_factor_between_theirs(load):
    kinds = [{"map_kmh": 50, "factor": 0.4}, {"map_kmh": 10, "factor": 0.8}]
    assert set(kmh(load(line(), kinds=kinds)).values()) == {18}
    assert set(kmh(load(street([(0, 0), (0, 500)], 100), kinds=kinds)).values()) == {40}


@pytest.mark.parametrize(("moved_m", "limit_kmh"), [(0, 30), (0, 10), (3, 30)])
def test_a_changed_limit_is_not_counted_twice(load, moved_m, limit_kmh):
    changed = street([(moved_m, 0), (moved_m, 500)], limit_kmh)
    assert kmh(load(changed, roads=[road((0, 0), (0, 500), kmh=20, map_kmh=50)]))[0, 1] == 20


def test_roads_are_found_when_moved_renumbered_and_cut_elsewhere(load):
    roads = [
        road((0, 0), (0, 120), kmh=10, map_kmh=30),
        road((0, 120), (0, 240), (120, 240), kmh=20, map_kmh=30),
    ]
    changed = street([(120, 243), (2, 238), (-3, 180), (0, 60), (3, 2)])
    found = kmh(load(changed, roads=roads))
    # The third edge has 60 m at 10 and 60 m at 20 km/h, which makes 13.3.
    assert [found[k + 1, k] for k in range(4)] == pytest.approx([20, 20, 13.3, 10], abs=0.5)
    assert {found[k, k + 1] for k in range(4)} == {30}


@pytest.mark.parametrize(("aside_m", "side_kmh"), [(0.01, 30), (0.01, 50), (8, 60)])
def test_a_new_street_gets_nothing_from_the_motorway_beside_or_above_it(load, aside_m, side_kmh):
    places = [(0, 0), (0, 200), (0, 600), (aside_m, 100), (aside_m, 500)]
    edges_s = {(0, 1): 12, (1, 2): 24, (3, 4): 1440 / side_kmh, (0, 3): 60, (4, 2): 60}
    motorway = road((0, 0), (0, 600), kmh=45, map_kmh=60)
    found = kmh(load(network(places, two_way(edges_s)), roads=[motorway]))
    assert (found[0, 1], found[1, 2], found[3, 4]) == (45, 45, side_kmh)


def test_a_street_gets_nothing_from_a_motorway_that_has_gone(load):
    roads = [road((4, 0), (4, 500), kmh=80, map_kmh=100), road((0, 500), (0, 1000), kmh=9)]
    assert kmh(load(line(3), roads=roads))[0, 1] == 30


def test_a_file_of_another_town_is_refused_and_one_that_barely_fits_is_told_of(load):
    far = [road((9000, k), (9000, k + 500), kmh=9) for k in (0, 500)]
    with pytest.raises(InputError, match="none of the file's roads or zones lies on this map"):
        load(line(), roads=far)
    with pytest.raises(InputError, match="none of"):
        load(line(), zones=[zone((900, 0), (999, 99), 0.5)])
    with pytest.warns(InputWarning, match="only 1 of the file's 3 roads"):
        load(line(), roads=[*far, road((0, 0), (0, 500), kmh=9)])


def test_speeds_are_not_applied_twice(load):
    with pytest.raises(InputError, match="already has the speeds of"):
        load(load(line(), factor=0.5))


def test_an_edge_with_no_length_goes_by_the_factor(load):
    point = network([(0, 0), (0, 0)], two_way({(0, 1): 10}))
    assert set(load(point, factor=0.5, roads=[road((0, 0), (0, 0), kmh=9)]).edge_ms) == {20_000}


def test_the_times_are_the_same_on_every_machine(load):
    town = grid(4, 4)
    town = replace(town, lat=town.lat.round(6), lon=town.lon.round(6))
    roads = [{"line": [[50.0, 10.00003], [50.0071, 10.00001]], "kmh": 17.3}]
    roads += [{"line": [[50.0071, 10.00001], [50.0135, 10.0]], "kmh": 11.9}]
    kinds = [{"map_kmh": 7, "factor": 0.77}, {"map_kmh": 53, "factor": 1.13}]
    loaded = load(town, roads=roads, kinds=kinds, hours={"Mo": 1.37})
    assert hashlib.sha256(loaded.edge_ms.astype("<i4").tobytes()).hexdigest()[:12] == "54feeb779ff6"


def test_the_order_of_roads_does_not_matter(load):
    rng = random.Random(1)
    town = random_network(rng, 30, lambda: 100)
    places = np.column_stack([town.lat + 1e-5, town.lon]).tolist()
    ends = zip(town.edge_from, town.edge_to, strict=True)
    roads = [{"line": [places[a], places[b]], "kmh": rng.randint(5, 50)} for a, b in ends]
    assert list(kmh(load(town, roads=roads[::-1])).values()) == [it["kmh"] for it in roads]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encoding_layout_and_note_change_nothing(load, path, encoding):
    plain = load(line(), hours={"Sa": 0.5})
    parts = HEAD | {"note": "Zürich", "hours": {"Saturday": 0.5}}
    path.write_text(json.dumps(parts, indent=4, ensure_ascii=False), encoding, newline="\r\n")
    assert load_map(line(), speeds=path).week == plain.week
    assert load(line(), hours={"Sa": 0.6}).week.digest != plain.week.digest


def test_what_is_written_is_read_back(load, path):
    roads = [road((0, 0), (0, 500), kmh=10), road((0, 500), (0, 0), kmh=9, map_kmh=30)]
    load(line(), hours={"Sa": 0.5}, roads=roads, zones=[zone((-9, 0), (9, 900), 0.5)])
    speeds, digest = read_speeds(path)
    write_speeds(speeds, path, 'a "note"\n')
    assert read_speeds(path) == (speeds, digest)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"version": 2, "lanes": []}, "version is 2. This tripfit reads version 1. Upgrade"),
        ({"version": True}, "version is true. Write the number 1"),
        ({"time_zone": "UTC"}, 'unknown key "time_zone". Did you mean "timezone"?'),
        ({"colour": 1}, "Use only version, note, timezone"),
        ({"timezone": "Berlin"}, "timezone is 'Berlin', which is no known zone"),
        ({"timezone": 1}, "which is no known zone"),
        ({"factor": 0}, "factor is 0. Give a factor from 0.01 to 10"),
        ({"factor": -1}, "factor is -1"),
        ({"factor": float("nan")}, "factor is NaN"),
        ({"factor": 10**400}, "Give a factor"),
        ({"factor": "0,5"}, "Write a number, with no quotes"),
        ({"hours": {"Mo": 50}}, 'hours, "Mo" is 50. Give a factor, not a percentage: 0.5 for 50%'),
        ({"hours": {"Mo-Fr": 1, "07-09": 1}}, '"Mo-Fr" and "07-09" both cover Mo 07:00'),
        ({"hours": {"07:30-09:00": 0.5}}, "whole hours"),
        ({"hours": {"07-25": 0.5}}, "whole hours from 00 to 24"),
        ({"hours": {"rush": 0.5}}, 'a period in hours is "rush". Write days, hours or both'),
        ({"hours": {"Mo 07-09": [1, 1, 1]}}, "has 3 numbers. Give one factor, or a list of 2"),
        ({"hours": [1] * 23}, "hours has 23 numbers. Give 24"),
        ({"hours": [1] * 23 + [None]}, "hours, number 24 is null"),
        ({"hours": {"Mo": 0.01, "Tu": 2}}, "factors from 0.01 to 2"),
        ({"hours": 0.5}, "Give periods with factors"),
        ({"roads": {}}, "roads is {}. Give a list"),
        ({"roads": [{"kmh": 9}]}, 'roads, number 1 has no "line"'),
        ({"roads": [{"line": [[1, 2], [100, 2]], "kmh": 9}]}, "[latitude, longitude]"),
        ({"roads": [road((0, 0), (0, 9), kmh=0)]}, "roads, number 1: kmh is 0"),
        ({"zones": [zone((0, 9), (9, 0), 1)]}, "Make it less than north"),
        ({"kinds": [{"map_kmh": 30, "factor": 1}] * 2}, "map_kmh 30 more than once"),
    ],
)
def test_a_bad_value_is_named_with_its_place_and_remedy(load, path, parts, words):
    with pytest.raises(InputError) as error:
        load(line(), **parts)
    assert str(error.value).startswith(f"{path}: ")
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "line 1, column 1 is not JSON, at its end"),
        (b'{"version": 1,\n "factor": 0,5}', "line 2, column 14 is not JSON"),
        (b"\x1f\x8b\x08\x00\xff", "is not JSON"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="deep"),
        (b"[1, 2]", "Give an object in braces"),
        (b'{"factor": 0.5}', 'Add "version": 1'),
        (b'{"version": 1, "hours": {"Mo": 0.5}}', 'has hours and no "timezone"'),
        (b'{"version": 1, "factor": 1, "factor": 2}', '"factor" is given twice'),
        (None, "cannot be read"),
    ],
)
def test_a_bad_file_is_refused(path, content, words):
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_map(line(), speeds=path)
