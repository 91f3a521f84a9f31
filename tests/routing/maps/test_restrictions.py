"""Turn restrictions on a town that can be checked by hand. Its blocks are 100 m, and take 10 s.

a - b - c - d        Each side of a block is a way of its own, named by its ends: "ef".
|   |   |   |        The corners a, d, i and l are mere bends. The roads round them are cut
e - f - g - h        in two, exactly there.
|   |   |   |
i - j - k - l
"""

import bz2
import re

import numpy as np
import osmium
import osmnx
import pytest

from tests.routing.maps.drawn import assert_sound, node_at, osm_xml, road, rule, turning_s
from tripfit.errors import InputError
from tripfit_routing.maps import load_map
from tripfit_routing.maps.imported import TRAPPED_KM
from tripfit_routing.maps.loading import import_map
from tripfit_routing.maps.turns.restrictions import Unused
from tripfit_routing.maps.turns.runs import runs_of
from tripfit_routing.network import FORBIDDEN_MS

PLACES = {name: (100 * (i % 4), -100 * (i // 4)) for i, name in enumerate("abcdefghijkl")}
WAYS = "ab bc cd ef fg gh ij jk kl ae ei bf fj cg gk dh hl"


class Town:
    def __init__(self, path, *rules, ways=WAYS, places=(), tags=()):
        """`tags` are by the name of a way or a node. Members are named too: "ef f fb"."""
        self.places, names, tags = PLACES | dict(places), ways.split(), dict(tags)

        def member(role, name):
            if len(name) == 1:
                return f"{role}=n{ord(name)}"
            return f"{role}=w{names.index(name) + 1 if name in names else 999}"

        def members(text):
            first, *via, last = text.split()
            roles = [("from", first), *(("via", it) for it in via), ("to", last)]
            return " ".join(member(role, it) for role, many in roles for it in many.split(","))

        self.path = path
        self.xml = osm_xml(
            {ord(name): (*place, tags.get(name, {})) for name, place in self.places.items()},
            [(map(ord, name), road(maxspeed="36") | tags.get(name, {})) for name in names],
            [(members(text), rule_tags) for text, rule_tags in rules],
        )
        self.read(self.xml.encode())

    def read(self, content):
        self.path.write_bytes(content)
        self.imported = import_map(self.path)
        self.network = self.imported.network
        assert_sound(self.network)
        return self

    def turns(self, ms=FORBIDDEN_MS):
        """Name each turn that takes so long by its nodes, with "." for one that has no name."""
        network, names = self.network, {}
        for name, (east, north) in self.places.items():
            is_there = np.hypot(network.lon * 111_195 - east, network.lat * 111_195 - north) < 0.1
            names |= dict.fromkeys(np.flatnonzero(is_there).tolist(), name)
        return {
            "".join(
                names.get(it, ".") for it in (network.edge_from[run[0]], *network.edge_to[[*run]])
            )
            for run, time_ms in zip(runs_of(network.turns), network.turns.ms, strict=True)
            if time_ms == ms
        }

    def unused(self):
        dropped = self.imported.dropped
        return [why for why in Unused for _ in range(dropped.get(f"turn restrictions {why}", 0))]


@pytest.fixture
def town(tmp_path):
    return lambda *rules, **more: Town(tmp_path / "town.osm", *rules, **more)


@pytest.mark.parametrize(
    ("name", "members", "forbidden"),
    [
        ("no_left_turn", "ef f bf", "efb"),
        ("no_left_turn", "bf f fg", "bfg"),
        ("no_u_turn", "ef f ef", "efe"),
        ("only_straight_on", "ef f fg", "efb efj efe"),
        ("only_u_turn", "ef f ef", "efb efj efg"),
        ("no_entry", "ef,bf,xx f fg", "efg bfg"),
        ("no_exit", "ef f bf,fj", "efb efj"),
        ("no_u_turn", "bf fg cg", "bfgc"),
        ("no_u_turn", "cg fg bf", "cgfb"),
        ("no_left_turn", "ef fg gk jk fj", ""),  # It comes back to where it began.
        ("no_left_turn", "ef gk fg kl", "efgkl"),
        ("no_right_turn", "kl fg gk ef", "lkgfe"),
        ("only_left_turn", "ef fg cg", "efb efj efe efgh efgk efgf"),
        ("no_straight_on", "ab b bc", "abc"),
        ("no_right_turn", "ae a ab", "eab"),
    ],
)
def test_what_a_restriction_forbids(town, name, members, forbidden):
    drawn = town(rule(name, members))
    assert drawn.turns() == set(forbidden.split() or ["efgkjf"])
    assert (drawn.imported.kept, drawn.unused()) == ({"turn restrictions": 1}, [])


def test_a_forbidden_turn_is_driven_round(town):
    # From the dead end x, the road to y is a left turn at f: 2 x 5 s. Three right turns add 40 s.
    ways = "xf fy fg gk jk fj"
    drawn = town(
        rule("no_left_turn", "xf f fy"), ways=ways, places={"x": (50, -100), "y": (100, -50)}
    )
    x, y = (node_at(drawn.network, *drawn.places[name]) for name in "xy")
    assert turning_s(drawn.network, x)[y] == pytest.approx(50, abs=0.01)
    assert turning_s(drawn.network, y)[x] == pytest.approx(10, abs=0.01)


def test_of_several_only_rules_any_will_do(town):
    drawn = town(rule("only_left_turn", "ef f bf"), rule("only_right_turn", "ef fg gk"))
    assert drawn.turns() == {"efj", "efe", "efgc", "efgh", "efgf"}


def test_rules_that_overlap_give_one_row(town):
    drawn = town(*[rule("no_left_turn", "ef f bf")] * 2, rule("only_straight_on", "ef f fg"))
    assert drawn.turns() == {"efb", "efj", "efe"}


@pytest.mark.parametrize(
    ("tags", "unused"),
    [
        ({"except": "psv;bicycle;taxi"}, None),
        ({"except": "bicycle; motorcar"}, Unused.NOT_FOR_CARS),
        ({"except": "motor_vehicle"}, Unused.NOT_FOR_CARS),
        ({"restriction": None, "restriction:motorcar": "no_left_turn"}, None),
        ({"restriction": "only_left_turn", "restriction:vehicle": "no_left_turn"}, None),
        ({"restriction:motor_vehicle": "none"}, Unused.NOT_FOR_CARS),
        ({"type": "restriction:motorcar"}, None),
        ({"type": "restriction:hgv"}, Unused.NOT_FOR_CARS),
        ({"restriction": None, "restriction:bus": "no_left_turn"}, Unused.NOT_FOR_CARS),
        ({"restriction": "no_left_turn_on_red"}, Unused.CONDITIONAL),
        ({"restriction": None, "restriction:conditional": "no_left_turn @ Mo"}, Unused.CONDITIONAL),
        ({"restriction:conditional": "none @ Su"}, None),
        ({"restriction": "give_way"}, Unused.UNKNOWN_KIND),
        ({"restriction": None}, Unused.UNKNOWN_KIND),
    ],
)
def test_whom_a_restriction_binds(town, tags, unused):
    members, usual = rule("no_left_turn", "ef f bf")
    drawn = town((members, {key: value for key, value in (usual | tags).items() if value}))
    assert (drawn.turns(), drawn.unused()) == ((set(), [unused]) if unused else ({"efb"}, []))


@pytest.mark.parametrize(
    ("members", "tags", "unused"),
    [
        ("ef bf", {}, Unused.BAD_MEMBERS),
        ("ef f g bf", {}, Unused.BAD_MEMBERS),
        ("e f b", {}, Unused.BAD_MEMBERS),
        ("ef f xx", {}, Unused.MISSING),
        ("ef f bf", {"bf": {"access": "no"}}, Unused.CLOSED),
        ("ef g bf", {}, Unused.APART),
        ("ef fg kl hl", {}, Unused.APART),
        ("ef f ef", {}, Unused.UNCLEAR),
        ("ef f bf", {"bf": {"oneway": "yes"}}, Unused.UNDRIVABLE),
        ("ef f bf", {"f": {"barrier": "bollard"}}, Unused.UNDRIVABLE),
    ],
)
def test_a_broken_rule_is_counted_and_closes_nothing(town, members, tags, unused):
    drawn = town(rule("only_left_turn", members), tags=tags)
    assert (drawn.turns(), drawn.unused()) == (set(), [unused])
    assert drawn.imported.kept == {"turn restrictions": 0}


def test_a_relation_that_cannot_be_parsed_spares_the_roads(town):
    drawn = town(rule("no_left_turn", "ef f bf"))
    assert drawn.read(drawn.xml.replace('type="node"', 'type="?"').encode()).unused() == [
        Unused.UNREADABLE
    ]


@pytest.mark.parametrize(
    ("name", "members", "forbidden"),
    [
        ("no_left_turn", "efg f bf", "efb"),
        ("no_right_turn", "efg f bf", "gfb"),
        ("only_left_turn", "bf f efg", "bfe bfj bfb"),
        ("no_u_turn", "efg f efg", "efe gfg"),
        ("no_straight_on", "efg f efg", "efg gfe"),
        ("no_straight_on", "bf f efg", ""),
    ],
)
def test_the_rules_name_tells_the_side_of_a_way_that_goes_on(town, name, members, forbidden):
    drawn = town(rule(name, members), ways=WAYS.replace("ef fg", "efg"))
    assert drawn.turns() == set(forbidden.split())


def test_a_rule_follows_a_long_via_way_through_its_pieces(town):
    places = {name: (4 * east, north) for name, (east, north) in PLACES.items()}
    assert town(rule("no_left_turn", "ef fg cg"), places=places).turns() == {".f..gc"}


def test_a_rule_holds_on_a_way_that_ends_at_a_barrier(town):
    assert town(rule("no_left_turn", "ef f bf"), tags={"b": {"barrier": "log"}}).turns() == {"efb"}


BENT = {"ways": WAYS.replace("fg", "fx xg"), "places": {"x": (130, -100)}}


def test_a_forbidden_turn_at_a_bend_closes_that_direction(town):
    drawn = town(rule("no_straight_on", "fx x xg"), **BENT)
    plain = load_map(drawn.path, turns=False)
    assert np.array_equal(drawn.network.lat, plain.lat)
    assert drawn.imported.dropped[TRAPPED_KM] == pytest.approx(0.1, abs=0.001)
    f, g = (node_at(plain, *PLACES[name]) for name in "fg")
    assert round(turning_s(drawn.network, f)[g]) == 30
    assert round(turning_s(drawn.network, g)[f]) == 10


def test_a_rule_against_turning_round_at_a_bend_binds_no_junction(town):
    drawn = town(rule("no_u_turn", "fx x fx"), **BENT)
    assert (drawn.turns(), drawn.unused()) == (set(), [Unused.BETWEEN_NODES])


def test_a_road_that_must_be_followed_off_the_map_is_dropped(town):
    exit_ = {"ways": f"{WAYS} fx", "places": {"x": (150, -50)}, "tags": {"fx": {"oneway": "yes"}}}
    assert town(rule("no_left_turn", "ef f fx"), **exit_).unused() == [Unused.CUT_OFF]
    dropped = town(rule("only_left_turn", "ef f fx"), **exit_).imported.dropped
    assert dropped[TRAPPED_KM] == pytest.approx(0.1, abs=0.001)


def test_a_u_turn_takes_a_minute_unless_there_is_no_other_way(town):
    tee = {"ways": "ef fg bf"}
    assert town(**tee).turns(60_000) == {"efe", "gfg", "bfb"}
    drawn = town(rule("no_exit", "ef f fg,bf"), rule("no_u_turn", "bf f bf"), **tee)
    # From e, the car can only turn round, and so never gets out again.
    assert len(drawn.network.lat) == 3
    assert drawn.imported.dropped[TRAPPED_KM] == pytest.approx(0.1, abs=0.001)
    assert len(drawn.imported.cut_off) == 2
    assert (drawn.turns(), drawn.turns(60_000)) == ({"bfb"}, {"gfg"})


def test_turning_round_is_free_where_all_else_is_forbidden(town):
    drawn = town(rule("only_u_turn", "ef f ef"))
    assert "efe" not in drawn.turns() | drawn.turns(60_000)


def test_dropping_a_trap_makes_a_dead_end(town):
    drawn = town(rule("no_u_turn", "ef e ef"), ways="ef fg gh cg", places={"e": (-100, -100)})
    # The road from e to g is cut in three. Its outer part is a trap, so "f.f" becomes free.
    assert drawn.turns(60_000) == {".f.", "gfg", "fgf", "hgh", "cgc"}


def test_rules_that_leave_no_route_are_refused(town):
    with pytest.raises(InputError, match="--no-turns"):
        town(rule("no_u_turn", "ef f ef"), ways="ef")


def test_only_the_newest_version_counts(town):
    drawn = town(rule("no_left_turn", "ef f bf"), rule("no_right_turn", "ef f fj"))
    newer = '<relation id="1" version="2"><tag k="type" v="route"/></relation></osm>'
    xml = drawn.xml.replace("</osm>", newer).replace(
        'relation id="2"', 'relation id="2" action="delete"'
    )
    assert drawn.read(xml.encode()).turns() == set()
    assert drawn.unused() == [Unused.REPLACED] * 2


def test_every_form_of_a_file_has_the_same_turns(town, tmp_path):
    drawn = town(rule("no_left_turn", "ef f bf"), rule("no_u_turn", "bf fg cg"))
    with osmium.SimpleWriter(tmp_path / "town.pbf") as writer:
        osmium.apply(drawn.path, writer)
    negative = re.sub(r' (id|ref)="', r' \1="-', drawn.xml).encode()
    for content in ((tmp_path / "town.pbf").read_bytes(), bz2.compress(negative)):
        assert drawn.read(content).turns() == {"efb", "bfgc"}


def test_the_cache_keeps_turns_and_tells_a_map_without_them_apart(town):
    drawn = town(rule("no_straight_on", "fx x xg"), rule("no_left_turn", "ef f bf"), **BENT)
    plain, again = import_map(drawn.path, turns=False), import_map(drawn.path)
    np.testing.assert_equal(again.network.turns, drawn.network.turns)
    assert again.kept == {"turn restrictions": 2}
    assert (len(plain.network.turns.ms), plain.kept, plain.dropped) == (0, {}, {})
    assert len(plain.network.edge_to) == len(again.network.edge_to) + 1


def test_a_network_can_lose_its_turns_and_a_graph_has_none(town):
    drawn = town(rule("no_left_turn", "ef f bf"))
    assert not len(load_map(drawn.network, turns=False).turns.ms)
    assert not len(load_map(osmnx.graph_from_xml(drawn.path)).turns.ms)
