import pytest

from tripfit.errors import InputError


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("summary.json", '"capacity"', '"seats"', "missing required field `capacity`"),
        ("summary.json", "300", "-1", "window_s"),
        ("summary.json", '"live"', '"later"', "'later'"),
        ("summary.json", "}", "", "truncated"),
        ("trips.csv", "status", "state", "line 1: no columns are named 'status'"),
        ("trips.csv", "wheelchairs", "passengers", "line 1: 2 columns are named 'passengers'"),
        ("trips.csv", "served", "done", "line 2: status is 'done'"),
        ("trips.csv", "a,served", ",served", "line 2: request_id is ''"),
        ("trips.csv", ",1,0\n", ",-1,0\n", "line 2: passengers is '-1'"),
        ("trips.csv", ",1,0\n", ",1\n", "line 2: 13 cells under 14 columns"),
        ("stops.csv", "T08:01", "T25:01", "line 3: time is '2030-01-01T25:01:00.000'"),
        ("stops.csv", ".000,", ".000Z,", "line 2: time is .* without a zone"),
        ("stops.csv", "start,,40.0", "start,,nan", "line 2: lat is 'nan'"),
        ("stops.csv", "start,,40.0", "start,,north", "line 2: lat is 'north'"),
        ("stops.csv", "dropoff", "halt", "line 4: kind is 'halt'"),
        ("stops.csv", "dropoff", '"dropoff', "line 4: .* quotes"),
    ],
)
def test_unreadable_input_gets_one_line(run, name, old, new, complaint):
    run.one_ride()
    with pytest.raises(InputError, match=f"{name}.*{complaint}") as raised:
        run.write().edit(name, old, new).check()
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize("name", ["summary.json", "trips.csv", "stops.csv"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\xfe\x00"])
def test_a_missing_empty_or_binary_file_is_named(run, name, content):
    path = run.write().folder / name
    path.unlink()
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=name):
        run.check()


def test_times_are_compared_across_zones(run):
    run.one_ride()
    run.write().edit("trips.csv", ".000,", ".000Z,")
    run.edit("stops.csv", "T08", "T09").edit("stops.csv", ".000,", ".000+01:00,")
    assert run.check() == []


def test_a_file_from_an_editor_is_read(run):
    run.one_ride()
    run.write().edit("stops.csv", ",node\n", "\n").edit("stops.csv", ",\n", "\r\n\r\n")
    assert run.edit("stops.csv", "vehicle_id", "\ufeffvehicle_id").check() == []
