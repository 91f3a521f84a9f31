import json

import pytest

from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps import load_map

pytestmark = pytest.mark.filterwarnings("error::tripfit.errors.InputWarning")


def write_speeds(path, rush=0.25):
    """Speeds are halved all day, and lower still from 08:00 to 09:00."""
    hours = [rush if hour == 8 else 0.5 for hour in range(24)]
    path.write_text(json.dumps({"version": 1, "timezone": "Europe/Berlin", "hours": hours}))
    return path


@pytest.fixture
def speeds(run, tmp_path_factory):
    """The run's own file, outside its folder. With it, an edge takes 240 s at 08:00."""
    path = write_speeds(tmp_path_factory.mktemp("elsewhere") / "rush.json")
    digest = load_map(run.network, speeds=path).week.digest
    run.summary |= {"speeds": str(path), "speeds_hash": digest}
    return path


def kinds_of_leg(run, took, **options):
    run.drive((0, "start", 0), (took, "turn", 1))
    return [found.kind for found in run.write().check(**options)]


@pytest.mark.parametrize("found", ["as recorded", "in the folder", "given", "in the network"])
@pytest.mark.parametrize(("took", "kinds"), [(120, []), (119.9, ["impossible_leg"])])
def test_the_runs_speeds_and_factor_apply_once(run, speeds, found, took, kinds):
    run.summary["speed_factor"] = 2
    options = {}
    if found == "in the folder":
        speeds.rename(run.folder / speeds.name)
        write_speeds(speeds, rush=0.5)
    elif found == "given":
        options["speeds"] = speeds.rename(speeds.with_name("moved.json"))
    elif found == "in the network":
        run.network = load_map(run.network, speeds=speeds)
        options["speeds"] = speeds
    assert kinds_of_leg(run, took, **options) == kinds


@pytest.mark.parametrize(
    "spoil", [lambda path: path.unlink(), lambda path: write_speeds(path, 0.3)]
)
def test_a_missing_or_changed_file_is_asked_for(run, speeds, spoil):
    spoil(speeds)
    with pytest.raises(InputError, match=r"rush\.json.*--speeds"):
        kinds_of_leg(run, 240)


def test_a_run_without_speeds_fails_against_a_rush_hour(run):
    with pytest.warns(InputWarning, match="rush.json: the run used no speeds file"):
        kinds = kinds_of_leg(run, 60, speeds=write_speeds(run.folder / "rush.json"))
    assert kinds == ["impossible_leg"]


def test_a_given_file_takes_the_place_of_the_runs(run, speeds):
    with pytest.warns(InputWarning, match=f"calm.json: the run used other speeds.*{speeds.name}"):
        assert kinds_of_leg(run, 120, speeds=write_speeds(run.folder / "calm.json", 0.5)) == []
