import bz2
import gzip
import random
import zlib

import pytest

from tests.routing.maps.drawn import TOWN_NODES, TOWN_WAYS, assert_is_town, osm_xml, road
from tripfit.errors import InputError
from tripfit_routing.maps import load_map, loading

MB = 1_000_000
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'


def packed(tmp_path, compress, start, filler, times):
    """Write a file that is cut short, so that only a limit can refuse it for its size."""
    path = tmp_path / "map"
    path.write_bytes(compress(start.encode()) + compress(filler) * times)
    return path


@pytest.mark.parametrize(
    ("compress", "start"),
    [
        (gzip.compress, '<osm version="0.6">'),
        (gzip.compress, '<osm version="0.6" note="'),
        (bz2.compress, GRAPHML + "<!--"),
    ],
    ids=["blanks", "attribute", "comment"],
)
def test_a_file_that_grows_beyond_reason_is_refused(tmp_path, compress, start):
    with pytest.raises(InputError, match="times its size, and the limit is 200 times"):
        load_map(packed(tmp_path, compress, start, b" " * MB, 60))


@pytest.mark.parametrize(
    ("start", "times", "limit"), [('<osm version="0.6">', 1100, "1,000"), (GRAPHML, 280, "250")]
)
def test_a_file_that_will_be_too_large_is_refused_early(tmp_path, start, times, limit):
    filler = random.Random(0).randbytes(6000).hex().encode().ljust(MB)  # It grows about 120 times.
    with pytest.raises(InputError, match=f"unpacks to about .* and the limit is {limit} MB"):
        load_map(packed(tmp_path, gzip.compress, start + "<!--", filler, times))


def test_an_endless_value_is_refused(tmp_path):
    filler = random.Random(0).randbytes(6000).hex().encode().ljust(MB)
    with pytest.raises(InputError, match="no XML tag that is longer than the limit of 40 MB"):
        load_map(packed(tmp_path, gzip.compress, GRAPHML + '<key id="', filler, 45))


def test_padding_within_the_limits_is_read(tmp_path):
    text = osm_xml(TOWN_NODES, TOWN_WAYS).replace("<osm", f"<!--{' ' * 100_000}--><osm")
    assert_is_town(load_map(packed(tmp_path, gzip.compress, text, b" " * MB, 2)))


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def pbf_block(kind, content):
    data = zlib.compress(content)
    blob = b"\x10" + varint(len(content)) + b"\x1a" + varint(len(data)) + data
    header = b"\x0a" + varint(len(kind)) + kind + b"\x18" + varint(len(blob))
    return len(header).to_bytes(4) + header + blob


def test_a_pbf_file_is_judged_by_the_sizes_of_its_blocks(tmp_path):
    path = tmp_path / "map.osm.pbf"
    path.write_bytes(pbf_block(b"OSMHeader", b"") + pbf_block(b"OSMData", bytes(MB)) * 40)
    with pytest.raises(InputError, match="the limit is 200 times"):
        load_map(path)


@pytest.mark.parametrize("root", ['<osm version="0.6">', GRAPHML])
@pytest.mark.parametrize("declared", ['<!ENTITY a "aaaa">', '<!ATTLIST node note CDATA "aaaa">'])
def test_xml_that_declares_its_own_shorthands_is_refused(tmp_path, root, declared):
    (path := tmp_path / "map").write_text(f"<!DOCTYPE map [{declared}]>{root}")
    with pytest.raises(InputError, match="declares XML entities or defaults"):
        load_map(path)


def test_an_endless_way_is_refused(osm_file):
    with pytest.raises(InputError, match=r"town\.osm: way 1 has 100,002 nodes"):
        load_map(osm_file(TOWN_NODES, [([1, 2] * 50_001, road())]))


def test_a_few_lines_cannot_become_millions_of_nodes(osm_file):
    zigzag = {number: (number % 2 * 99_000, number) for number in range(1, 5100)}
    with pytest.raises(InputError, match="km of road, and the limit is 500,000"):
        load_map(osm_file(zigzag, [(list(zigzag), road())]))


def test_running_out_of_memory_is_one_line(osm_file, monkeypatch):
    monkeypatch.setattr(loading, "read_file", lambda _: bytes(2**62))
    with pytest.raises(InputError, match="too large for this machine's memory"):
        load_map(osm_file())
