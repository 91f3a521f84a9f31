import osmnx
import pytest

from tests.routing.maps.drawn import drive_s, road
from tripfit_routing.maps import car_rules, load_map
from tripfit_routing.maps.graph_values import NODE_KEYS, WAY_KEYS
from tripfit_routing.maps.speed_limits import limit_kmh


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        (road(), True),
        (road("service"), True),
        (road(access="destination"), True),
        (road(access="no", motor_vehicle="yes"), True),
        (road(motor_vehicle="agricultural; destination"), True),
        (road(access="see the sign"), True),
        (road(access="private", motorcar="unknown"), False),
        (road(access="yes", motorcar="no"), False),
        (road(vehicle="agricultural;forestry"), False),
        (road(smoothness="impassable"), False),
        (road(smoothness="bad"), True),
        (road(impassable="yes"), False),
        (road(status="impassable"), False),
        (road(oneway="yes", **{"vehicle:forward": "no"}), False),
        (road(area="yes"), False),
        (road(oneway="reversible"), False),
        (road("service", service="driveway"), False),
        (road("footway"), False),
        (road("construction"), False),
        ({"building": "yes"}, False),
    ],
)
def test_access(tags, is_open):
    assert (car_rules.closed_because(tags) is None) == is_open


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        (road(), True, True),
        (road(oneway="yes"), True, False),
        (road(oneway="1"), True, False),
        (road(oneway="-1"), False, True),
        (road(junction="roundabout"), True, False),
        (road(junction="circular"), True, False),
        (road("motorway"), True, False),
        (road("motorway_link"), True, False),
        (road("motorway", oneway="no"), True, True),
        (road("motorway", oneway="-1"), False, True),
        (road(oneway="alternating"), True, True),
        (road(**{"oneway:motor_vehicle": "yes"}), True, False),
    ],
)
def test_directions(tags, forward, backward):
    assert car_rules.directions(tags) == (forward, backward)


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        *(({f"{key}:backward": "no"}, True, False) for key in car_rules.ACCESS_KEYS),
        *(({f"{key}:forward": "private"}, False, True) for key in car_rules.ACCESS_KEYS),
        ({"motor_vehicle": "no", "motor_vehicle:forward": "yes"}, True, False),
        ({"vehicle:backward": "no", "motorcar": "yes"}, True, True),
        ({"oneway": "yes", "motor_vehicle:backward": "yes"}, True, False),
        ({"hgv:backward": "no"}, True, True),
    ],
)
def test_access_in_one_direction(tags, forward, backward):
    assert car_rules.open_directions(road(**tags)) == (forward, backward)


@pytest.mark.parametrize("reader", ["file", "graph", "whole ways"])
@pytest.mark.parametrize(
    ("way", "node", "times_s"),
    [
        ({}, {}, (10, 10)),
        ({"motor_vehicle:backward": "no"}, {}, (10, 30)),
        ({"access:forward": "no"}, {}, (30, 10)),
        ({"smoothness": "impassable"}, {}, (30, 30)),
        ({}, {"barrier": "gate", "locked": "yes"}, (30, 30)),
    ],
)
def test_what_is_closed_is_driven_round(osm_file, monkeypatch, reader, way, node, times_s):
    # One side of a square takes 10 s, and the other three 30 s.
    nodes = {1: (0, 0), 2: (50, 0, node), 3: (100, 0), 4: (100, 100), 5: (0, 100), 6: (-9, 0)}
    ways = [([1, 2, 3], road(maxspeed="36", **way)), ([3, 4, 5, 1, 6], road(maxspeed="36"))]
    spurs = [([3, 7], road()), ([3, 8], road()), ([1, 9], road())]  # So that 1 and 3 stay nodes.
    source = osm_file(nodes | {7: (109, 0), 8: (100, -9), 9: (0, -9)}, [*ways, *spurs])
    if reader != "file":
        monkeypatch.setattr(osmnx.settings, "useful_tags_way", list(WAY_KEYS))
        monkeypatch.setattr(osmnx.settings, "useful_tags_node", list(NODE_KEYS))
        monkeypatch.setattr(osmnx.settings, "all_oneway", reader == "whole ways")
        source = osmnx.graph_from_xml(source, simplify=False)
    network, ends = load_map(source), [(0, 0), (100, 0)]
    assert (round(drive_s(network, *ends)), round(drive_s(network, *ends[::-1]))) == times_s


@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "gate", "locked": "yes", "access": "permissive"}, True),
        ({"barrier": "gate", "locked": "no"}, False),
        *(({"barrier": kind}, True) for kind in ("yes", "log", "guard_rail", "rope", "gate;log")),
        ({"barrier": "kerb"}, False),
        ({"barrier": "kerb", "kerb": "raised"}, True),
        ({"barrier": "cattle_grid"}, False),
        ({"barrier": "toll_booth"}, False),
        ({"access": "no"}, False),
    ],
)
def test_barriers(tags, blocks):
    assert car_rules.blocks_cars(tags) == blocks


# fmt: off
SPELLINGS = {
    "50": 50, " 50 km/h": 50, "50kph": 50, "7.5": 7.5, "7,5": 7.5, "25 mph": 40.2, "25MPH": 40.2,
    "10 knots": 18.5, "30;50": 30, "50|30": 30, "50,30": 30, "30, 50": 30, "20;30 mph": 32.2,
    "signals;80": 80, "none": 130, "walk": 7, "DE:urban": 50, "RU:urban": 60, "DE:rural": 100,
    "FR:rural": 80, "CH:motorway": 120, "DE:zone:30": 30, "DE:zone30": 30, "DE:30": 30,
    "BE-VLG:urban": 50, "GB:nsl_single": 96.6, "GB:zone20": 32.2, "DE:living_street": 10,
    "1": 5, "180": 130,
    "0": None, "-30": None, "5000": None, "signals": None, "": None, "inf": None, "nan": None,
}
# fmt: on


@pytest.mark.parametrize(("text", "kmh"), SPELLINGS.items())
def test_speed_limit_spellings(text, kmh):
    assert limit_kmh({"maxspeed": text}, "forward") == pytest.approx(kmh, abs=0.05)


def test_the_most_specific_limit_wins():
    tags = {"maxspeed:forward": "30", "maxspeed": "70", "source:maxspeed": "DE:rural"}
    assert (limit_kmh(tags, "forward"), limit_kmh(tags, "backward")) == (30, 70)
    assert limit_kmh({"maxspeed": "signals", "maxspeed:type": "DE:rural"}, "forward") == 100
