import click
import pytest
from click.testing import CliRunner

from tests.cli.options.test_area_file import read
from tripfit.errors import InputError
from tripfit_cli.options.areas import area_options
from tripfit_cli.options.gofs_file import read_gofs_settings
from tripfit_cli.options.toml_file import read_toml


def test_every_misspelt_setting_of_every_area_is_named(tmp_path):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, '[a]\nMap = "x"\nvehicle = 2\n[b]\nmap = "x"\nspeedfactor = 0.5')
    assert str(refusal.value).endswith(
        "area a: Map is no setting (did you mean map?), vehicle is no setting (did you mean "
        "vehicles?). In area b: speedfactor is no setting (did you mean speed_factor?)."
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('langauge = "en"\nfares = 2', r"mean language\?\), fares is no setting. Choose from"),
        ('name = "Hop"', "public_url, language, timezone are missing"),
    ],
)
def test_a_feeds_mistakes_are_named_at_once(tmp_path, text, words):
    (tmp_path / "feed.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_gofs_settings(tmp_path / "feed.toml", None)


def test_seats_without_vehicles_are_remarked_on(tmp_path):
    with pytest.warns(UserWarning, match="without vehicles = NUMBER: capacity in area a"):
        assert read(tmp_path, '[a]\nmap = "x"\ncapacity = 8')[0].fleet is None


def test_the_speed_factor_beside_a_file_is_for_areas_that_give_none(tmp_path):
    (path := tmp_path / "areas.toml").write_text('[a]\nmap = "x"\n[b]\nmap = "x"\nspeed_factor = 2')
    command = click.command()(area_options(lambda plans: [it.speed_factor for it in plans]))
    arguments = ["--areas", str(path), "--speed-factor", "0.5"]
    assert CliRunner().invoke(command, arguments, standalone_mode=False).return_value == [0.5, 2]


def test_utf_16_is_read(tmp_path):
    (tmp_path / "feed.toml").write_text('name = "Flößer"\r\n', encoding="utf-16")
    assert read_toml(tmp_path / "feed.toml") == {"name": "Flößer"}


@pytest.mark.parametrize(
    ("start", "filler", "times", "words"),
    [
        ("", " ", 1_000_001, "larger than the limit of 1 MB"),
        ("", "a.", 200, "Line 1 has 200 dots"),
        ("a = ", "[", 5000, "not TOML"),
        ("a = ", "9", 5000, "not TOML"),
    ],
)
def test_a_huge_file_is_refused(tmp_path, start, filler, times, words):
    (tmp_path / "areas.toml").write_text(start + filler * times)
    with pytest.raises(InputError, match=f"areas.toml.*{words}"):
        read_toml(tmp_path / "areas.toml")
