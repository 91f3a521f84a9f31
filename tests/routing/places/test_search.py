import random

import networkx as nx
import pytest

from tests.routing.maps.drawn import place, road
from tests.support.villages import NODES, WAYS, write_villages
from tripfit.areas.coverage import Coverage
from tripfit.messages import Point
from tripfit.messages.places import PlaceQuery
from tripfit.settings import Settings
from tripfit_routing.areas import AreaPlan, load_area
from tripfit_routing.maps import load_map
from tripfit_routing.places.word_index import WordIndex
from tripfit_simulator.demo import demo_town
from tripfit_simulator.demo.names import save_town


def places_of(source, **plan):
    return load_area(AreaPlan(map_source=source, **plan)).router.places


def found(places, sought):
    return [it for _, it in places.answer(PlaceQuery(sought, 10), "town")]


def labels(places, sought):
    return [it.label for it in found(places, sought)]


@pytest.fixture(scope="module")
def villages(tmp_path_factory):
    return places_of(write_villages(tmp_path_factory.mktemp("map")))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("ringstr 12", "Ringstraße 12, Aubach"),
        ("12 RING", "Ringstraße 12, Aubach"),
        ("Ringstrasse 120", "Ringstraße 120, Aubach"),
        ("ring 2 a", "Ringstraße 2a, Aubach"),
        ("ring", "Ringstraße, Aubach"),
        ("ringstr 99", "Ringstraße, Aubach"),
        ("cafe muller", "Café Müller (Ringstraße 2a), Aubach"),
        ("muell", "Café Müller (Ringstraße 2a), Aubach"),
        ("wienerstr.", "Wiener Straße, Bergdorf"),
        ("kirchg berg", "Kirchgasse, Bergdorf"),
        ("bahnhof bergdorf", "Bergdorf (Wiener Straße)"),
        ("rathaus", "Rathaus (Kirchgasse 1), Aubach"),
        ("hospital", "Klinikum, Bergdorf"),
    ],
)
def test_the_best_match_is_first(villages, text, first):
    assert labels(villages, text)[0] == first


@pytest.mark.parametrize("text", ["", " ,", "gasse", "ring kirchgasse", "99", "ringhütte"])
def test_what_begins_no_word_or_is_far_from_a_road_is_not_found(villages, text):
    assert found(villages, text) == []


def test_a_villages_name_does_not_find_all_that_is_in_it(villages):
    assert labels(villages, "aubach") == ["Aubach"]


def test_two_platforms_are_one_stop_and_two_streets_of_one_name_are_two(villages):
    assert labels(villages, "schule") == ["Schule, Aubach"]
    assert labels(villages, "kirchgasse")[:2] == ["Kirchgasse, Aubach", "Kirchgasse, Bergdorf"]


def test_a_building_is_at_its_middle_and_a_street_on_itself(villages):
    (hall,), (clinic,) = found(villages, "rathaus"), found(villages, "klinikum")
    assert (hall.lat, hall.lon) == pytest.approx(place(30, 300), abs=1e-6)
    assert (clinic.lat, clinic.lon) == pytest.approx(place(3620, 50), abs=1e-6)
    street = found(villages, "kirchgasse")[0]
    assert (street.kind, street.lon) == ("street", 0)
    assert street.lat == pytest.approx(place(0, 200)[0], abs=place(0, 50)[0])


def test_without_villages_a_street_nearby_tells_namesakes_apart(tmp_path):
    nodes = {k: it for k, it in NODES.items() if k not in (10, 11)}
    told = labels(places_of(write_villages(tmp_path, nodes)), "kirchgasse")
    assert told[:2] == ["Kirchgasse (Ringstraße)", "Kirchgasse (Wiener Straße)"]


def test_only_what_is_in_the_service_area_is_found(tmp_path):
    corners = [
        place(*it)[::-1] for it in [(-50, -50), (90, -50), (90, 500), (-50, 500), (-50, -50)]
    ]
    places = places_of(write_villages(tmp_path), coverage=Coverage(polygons=((tuple(corners),),)))
    assert labels(places, "kirchgasse") == ["Kirchgasse, Aubach", "Kirchgasse 1, Aubach"]
    (street,) = found(places, "ring")
    assert street.lon < place(90, 0)[1]


def test_a_motorway_has_its_name_on_the_map_but_is_nowhere_to_board(tmp_path):
    ways = [*WAYS, ([5, 6], road("motorway", ref="A 1"))]
    places = places_of(write_villages(tmp_path, ways=ways))
    assert "A 1" in places.edge_names
    assert found(places, "a1") == []


def test_what_an_editor_has_deleted_is_gone_and_a_name_stays_on_one_line(tmp_path):
    nodes = NODES | {-1: (50, 10, {"shop": "yes", "name": "Neuer\n\tLaden"})}
    path = write_villages(tmp_path, nodes)
    path.write_bytes(path.read_bytes().replace(b'node id="14"', b'node action="delete" id="14"'))
    places = places_of(path)
    assert (labels(places, "cafe"), labels(places, "laden")) == ([], ["Neuer Laden, Aubach"])


@pytest.mark.parametrize(
    ("east_m", "north_m", "words"),
    [
        (110, 0, ["Ringstraße 12, Aubach"]),
        (300, 20, ["Café Müller (Ringstraße 2a), Aubach"]),
        (560, -5, ["Schule, Aubach"]),  # Near the second platform alone.
        (300, 190, ["Ringstraße, Aubach"]),  # The village's own point is no address.
        (2500, 290, ["L 7, Bergdorf"]),
        (2500, 310, []),
    ],
)
def test_a_point_is_called_after_what_is_there_or_else_its_street(villages, east_m, north_m, words):
    assert labels(villages, Point(*place(east_m, north_m))) == words


def test_a_graphs_edges_have_their_names(tmp_path):
    graph = nx.MultiDiGraph()
    for node in range(3):
        lat, lon = place(100 * node, 0)
        graph.add_node(node, x=lon, y=lat)
    for ends, name in [((0, 1), "Oude Delft"), ((1, 2), "['Markt', 'Nieuwe Plantage']")]:
        graph.add_edges_from([ends, ends[::-1]], highway="residential", name=name)
    nx.write_graphml(graph, tmp_path / "map.graphml")
    for source in (graph, tmp_path / "map.graphml", tmp_path / "map.graphml"):  # Then cached.
        places = places_of(source)
        assert labels(places, "delft") + labels(places, "plant") == [
            "Oude Delft",
            "Nieuwe Plantage",
        ]


@pytest.mark.filterwarnings("error::tripfit.errors.InputWarning")
def test_the_demo_town_can_be_booked_by_address_and_has_the_same_roads(tmp_path):
    save_town(demo_town(), tmp_path)
    places = places_of(tmp_path)
    assert labels(places, "12 market")[0] == "Market Street 12"
    assert labels(places, "hosp") == ["General Hospital"]
    assert all(places.edge_names)
    assert (load_map(tmp_path).edge_ms == demo_town().edge_ms).all()


def test_a_cached_search_follows_the_snapping_distance_and_outlives_damage(tmp_path, monkeypatch):
    monkeypatch.setattr("tripfit_routing.maps.derived.cache_dir", lambda _: tmp_path)
    path = write_villages(tmp_path)
    assert labels(places_of(path), "ringh") == []
    assert labels(places_of(path, settings=Settings(max_snap_m=4000)), "ringh") == ["Ringhütte"]
    for stored in tmp_path.glob("*.places"):
        stored.write_bytes(stored.read_bytes()[:-9])
    assert labels(places_of(path, settings=Settings(max_snap_m=4000)), "ringh") == ["Ringhütte"]


def test_a_map_without_names_has_no_places():
    assert places_of(demo_town()) is None


def test_the_index_agrees_with_looking_at_every_word():
    rng = random.Random(1)

    def word():
        return "".join(rng.choices("abя", k=rng.randint(1, 4)))

    entries = [{word(): rng.randint(1, 4) for _ in range(rng.randint(0, 4))} for _ in range(60)]
    index = WordIndex(entries)
    for sought in (word() for _ in range(100)):
        assert index.worths(sought).tolist() == [
            max(
                [n * (1.5 if it == sought else 1) for it, n in e.items() if it.startswith(sought)],
                default=0,
            )
            for e in entries
        ]


@pytest.mark.slow
def test_krems(data_dir):
    places = places_of(data_dir / "maps" / "krems.osm.gz")
    assert labels(places, "ringstr 12") == ["Ringstraße 12, Krems an der Donau"]
    assert "station" in [it.category for it in found(places, "bahnhof krems")[:3]]
