import json

import pytest

from tests.shared.areas.test_coverage import HOURS, box, collection, feature, polygon
from tripfit.areas.coverage import read_coverage
from tripfit.errors import InputError

SQUARE = polygon(box(0, 0, 1, 1))


def read(tmp_path, content):
    (tmp_path / "area.geojson").write_text(json.dumps(content))
    return read_coverage(tmp_path / "area.geojson")


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (
            collection(feature(SQUARE, opening_hour="24/7"), feature(SQUARE, fill="red")),
            r"opening_hour \(did you mean opening_hours\?\), fill\.",
        ),
        (feature(SQUARE) | {"propertes": HOURS}, r"propertes \(did you mean properties\?\)"),
        (feature(SQUARE | {"properties": HOURS}), "geometry.properties"),
        (collection(feature(SQUARE), hours="24/7"), "hours"),
    ],
)
def test_unused_properties_are_named_in_one_warning(tmp_path, content, named):
    with pytest.warns(UserWarning, match=f"area.geojson: .* not used: {named}") as warned:
        assert read(tmp_path, content).contains(0.5, 0.5)
    assert [it.filename for it in warned] == [__file__]


@pytest.mark.filterwarnings("error")
def test_the_formats_own_members_are_not_remarked_on(tmp_path):
    content = collection(feature(SQUARE, **HOURS) | {"id": 1}, name="layer", bbox=[0, 0, 1, 1])
    assert read(tmp_path, content).timezone == "Europe/Berlin"


def test_a_refusal_names_the_slip_that_caused_it(tmp_path):
    with pytest.raises(InputError, match=r"needs a time zone.*timzone \(did you mean timezone"):
        read(tmp_path, feature(SQUARE, opening_hours="06:00-22:00", timzone="UTC"))


@pytest.mark.parametrize(
    ("filler", "times", "limit"), [(" ", 32_000_000, "32 MB"), ("[],", 1_000_000, "1,000,000")]
)
def test_a_huge_file_is_refused(tmp_path, filler, times, limit):
    (tmp_path / "area.geojson").write_text(f"[{filler * times}0]")
    with pytest.raises(InputError, match=f"area.geojson: .*limit .. {limit}"):
        read_coverage(tmp_path / "area.geojson")
