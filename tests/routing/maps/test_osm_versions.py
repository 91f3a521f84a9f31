"""A street 1 - 2 - 3 along the equator, of two ways. Each thousandth of a degree is 111 m."""

import osmium
import pytest

from tests.routing.maps.test_osm_file import SUFFIXES, converted
from tripfit_routing.maps import load_map
from tripfit_routing.maps.loading import import_map

STREET = "<tag k='highway' v='residential'/>"
BOLLARD = "<tag k='barrier' v='bollard'/>"


def node(number, east, more="version='1'", tags=""):
    return f"<node id='{number}' {more} lat='0' lon='{east / 1000}'>{tags}</node>"


def way(number, refs, more="version='1'", tags=STREET):
    nodes = "".join(f"<nd ref='{ref}'/>" for ref in refs)
    return f"<way id='{number}' {more}>{nodes}{tags}</way>"


FIRST_HALF = [node(1, 0), node(2, 1), way(10, [1, 2])]
WHOLE = [*FIRST_HALF, node(3, 2), way(11, [2, 3])]

DELETIONS = {
    "way": [node(3, 2), way(11, [2, 3], "action='delete' visible='true' version='1'")],
    "spaced": [node(3, 2), way(11, [2, 3], 'action = "delete"')],
    "invisible way": [node(3, 2), way(11, [2, 3], "visible='false'")],
    "node": [node(3, 2, "action='delete'"), way(11, [2, 3])],
    "invisible node": [node(3, 2, 'visible="false"'), way(11, [2, 3])],
    "draft node": [node(-3, 2, "action='delete'"), way(-11, [2, -3], "action='modify'")],
    "draft way": [node(-3, 2, ""), way(-11, [2, -3], "action='delete'")],
}
# What is added to the whole street, and how many thousandths of a degree are then left.
HISTORIES = {
    "way deleted": ([way(11, [], "version='2' visible='false'", tags="")], 1),
    "no longer a road": ([way(11, [2, 3], "version='2'", "<tag k='landuse' v='grass'/>")], 1),
    "node deleted": (["<node id='3' version='2' visible='false'/>"], 1),
    "node moved east": ([node(3, 5, "version='2'")], 5),
    "node moved back": ([node(3, 0.5, "version='2'"), node(3, 3, "version='3'")], 3),
    "way restored": (
        [way(11, [], "version='2' visible='false'", tags=""), way(11, [2, 3], "version='3'")],
        2,
    ),
    "bollard removed": ([node(2, 1, "version='2'", BOLLARD), node(2, 1, "version='3'")], 2),
}


def written(tmp_path, elements, encoding="utf-8"):
    path = tmp_path / "street.osm"
    path.write_text(f"<osm version='0.6'>{''.join(elements)}</osm>", encoding=encoding)
    return path


def thousandths(path):
    return round(load_map(path).edge_m.sum() / 2 / 111.2, 1)


@pytest.mark.parametrize("suffix", SUFFIXES[:3])
@pytest.mark.parametrize("case", DELETIONS)
def test_what_an_editor_deleted_is_gone(tmp_path, case, suffix):
    assert thousandths(converted(written(tmp_path, FIRST_HALF + DELETIONS[case]), suffix)) == 1


def test_a_deletion_in_utf_16_is_seen_and_counted(tmp_path):
    imported = import_map(written(tmp_path, FIRST_HALF + DELETIONS["way"], "utf-16"))
    assert imported.dropped == {"ways deleted, or replaced by a newer version": 1}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("form", ["osm", "osh.pbf", "osm.pbf"])
@pytest.mark.parametrize("case", HISTORIES)
def test_only_the_newest_version_counts(tmp_path, case, form, order):
    newer, left = HISTORIES[case]
    path = written(tmp_path, (WHOLE + newer)[::order])
    if form != "osm":
        with osmium.SimpleWriter(tmp_path / f"street.{form}") as writer:
            osmium.apply(str(path), writer)
        path = tmp_path / f"street.{form}"
    assert thousandths(path) == left


def test_a_deletion_touches_nothing_else_of_that_number(tmp_path):
    others = [
        "<relation id='11' action='delete' version='1'><member type='way' ref='11'/></relation>",
        node(11, 7, "action='delete' version='1'"),
        way(3, [1, 2], "action='delete' version='1'"),
    ]
    assert thousandths(written(tmp_path, WHOLE + others)) == 2


def test_overpass_may_repeat_an_object_without_its_tags(tmp_path):
    elements = [
        *(node(1, 0, ""), node(2, 2, "", BOLLARD), node(3, 3, ""), way(10, [1, 2, 3], "")),
        *(node(2, 2, ""), way(10, [1, 2, 3], "", tags="")),
    ]
    assert thousandths(written(tmp_path, elements)) == 2  # Up to the bollard.
