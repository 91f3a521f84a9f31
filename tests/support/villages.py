"""A map with names: two villages 4 km apart on one road, each with a Kirchgasse to its north."""

from tests.routing.maps.drawn import osm_xml, place, road


def house(street, number, **tags):
    return {"addr:street": street, "addr:housenumber": number, **tags}


NODES = {
    1: (0, 0),
    2: (600, 0),
    3: (3400, 0),
    4: (4000, 0),
    5: (0, 400),
    6: (4000, 400),
    10: (300, 200, {"place": "village", "name": "Aubach"}),
    11: (3700, 200, {"place": "village", "name": "Bergdorf"}),
    12: (100, 20, house("Ringstraße", "12")),
    13: (200, 20, house("Ringstraße", "120")),
    14: (300, 20, house("Ringstraße", "2a", name="Café Müller", amenity="cafe")),
    15: (500, 5, {"highway": "bus_stop", "name": "Schule"}),
    16: (530, -5, {"highway": "bus_stop", "name": "Schule"}),
    17: (3900, 20, {"railway": "station", "name": "Bergdorf"}),
    18: (2000, 3000, {"tourism": "alpine_hut", "name": "Ringhütte"}),
    **{20 + k: it for k, it in enumerate([(20, 290), (40, 290), (40, 310), (20, 310)])},
    **{30 + k: it for k, it in enumerate([(3600, 30), (3640, 30), (3640, 70), (3600, 70)])},
}
WAYS = [
    ([1, 2], road(name="Ringstraße")),
    ([2, 3], road("secondary", ref="L 7")),
    ([3, 4], road(name="Wiener Straße")),
    ([1, 5], road(name="Kirchgasse")),
    ([4, 6], road(name="Kirchgasse")),
    ([20, 21, 22, 23, 20], house("Kirchgasse", "1", building="yes", name="Rathaus")),
    ([30, 31, 32, 33, 30], {}),
]
RELATIONS = [("outer=w7", {"type": "multipolygon", "amenity": "hospital", "name": "Klinikum"})]


def write_villages(folder, nodes=NODES, ways=WAYS):
    path = folder / "villages.osm"
    path.write_text(osm_xml(nodes, ways, RELATIONS), encoding="utf-8")
    return path


def spot(east_m, north_m):
    return dict(zip(("lat", "lon"), place(east_m, north_m), strict=True))
