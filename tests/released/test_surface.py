"""Whatever a release has offered stays on offer.

surface.txt only grows. `python -m tests.released.test_surface` adds to it what is new.
"""

import inspect
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import click
import msgspec
from fastapi import FastAPI

import tripfit_simulator
import tripfit_simulator.demo
from tripfit.messages import Assignment, DeadLetter, TripRequest
from tripfit.messages.commands import Command
from tripfit.messages.notices import Notice
from tripfit_api.openapi import describe
from tripfit_api.routes import GROUPS
from tripfit_cli.main import tripfit

RELEASED = Path(__file__).with_name("surface.txt")


def options(command, words):
    for option in command.params:
        for name in (*option.opts, *option.secondary_opts, option.envvar):
            if name:
                yield words, name
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options(command.get_command(context, name), f"{words} {name}")


def python_names():
    # Users are handed these, and never make them.
    handed = {"Demand", "InputError", "Pockets", "Run"}
    for module in (tripfit_simulator, tripfit_simulator.demo):
        for name in module.__all__:
            yield module.__name__, name
            if name not in handed:
                arguments = inspect.signature(getattr(module, name)).parameters
                yield from ((f"{name}()", argument) for argument in arguments)


def routes_and_fields():
    app = FastAPI()
    for group in GROUPS:
        app.include_router(group.router)
    document = describe(app, GROUPS, "0")
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield path, method.upper()
            yield from (
                (f"{method.upper()} {path}", it["name"]) for it in route.get("parameters", ())
            )
    _, messages = msgspec.json.schema_components(
        [TripRequest, Assignment, Command, Notice, DeadLetter]
    )
    for name, schema in (document["components"]["schemas"] | messages).items():
        yield from ((name, it) for it in schema.get("properties") or schema.get("enum", ()))


def offered():
    return {*options(tripfit, "tripfit"), *python_names(), *routes_and_fields()}


def released():
    lines = (line.split(": ") for line in RELEASED.read_text().splitlines())
    return {(owner, name) for owner, names in lines for name in names.split()}


def test_nothing_released_is_gone():
    assert released() - offered() == set()


def test_nothing_is_offered_by_accident():
    assert offered() - released() == set(), __doc__


if __name__ == "__main__":
    groups = groupby(sorted(released() | offered()), key=itemgetter(0))
    RELEASED.write_text(
        "".join(f"{owner}: {' '.join(map(itemgetter(1), its))}\n" for owner, its in groups)
    )
