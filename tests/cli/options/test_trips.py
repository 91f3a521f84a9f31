import click
import pytest

from tripfit.errors import InputError
from tripfit_cli.options.trips import reading_options
from tripfit_simulator.trips import TripOptions


@click.command()
@click.option("--before")
@reading_options
@click.option("--after")
def command(**given):
    return given


def run(line):
    return command.main(line.split(), standalone_mode=False)


def test_defaults_match_those_of_python():
    assert run("") == {"before": None, "after": None, "trip_options": TripOptions()}


def test_the_options_arrive_as_one_value():
    given = run(
        "--column pickup_time=a=b --column request_id= --timezone Europe/Paris --date-order dmy "
        "--repeated-hour first --encoding cp1252 --sheet May --swap-lat-lon --skip-bad-rows"
    )
    assert given["trip_options"] == TripOptions(
        columns={"pickup_time": "a=b", "request_id": ""},
        timezone="Europe/Paris",
        date_order="dmy",
        repeated_hour="first",
        encoding="cp1252",
        sheet="May",
        swap_lat_lon=True,
        skip_bad_rows=True,
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--column pickup_time", "has no ="),
        ("--column pickup_time=a --column pickup_time=b", "twice"),
        ("--column Departure=pickup_time", "before the ="),
        ("--column pickup_lat=", "required"),
        ("--timezone Europe", "no known zone"),
        ("--encoding hex", "no known encoding"),
    ],
)
def test_a_bad_option_is_explained(line, message):
    with pytest.raises((InputError, click.UsageError), match=message):
        run(line)
