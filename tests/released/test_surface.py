"""Whatever a release has offered stays on offer.

surface.txt only grows. `python -m tests.released.test_surface` adds to it what is new.
"""

import inspect
import re
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from pkgutil import resolve_name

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
PUBLIC = {
    "tripfit_simulator": tripfit_simulator.__all__,
    "tripfit_simulator.demo": tripfit_simulator.demo.__all__,
    "tripfit_simulator.check": ["Violation", "check_run"],
    "tripfit_simulator.trips": ["TripOptions", "read_trips"],
    "tripfit_routing.maps": ["Place", "load_map", "save_map"],
}
# Users are handed these, and never make them. They may read these attributes.
HANDED = {
    "Demand": [],
    "InputError": [],
    "Pockets": ["vehicles", "case", "new_m", "old_m", "gap_s", "least_cost_ms"],
    "Run": ["summary", "write", "write_routes"],
    "Violation": ["kind", "message", "file", "line", "vehicle_id", "request_id"],
}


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
    for module, names in PUBLIC.items():
        for name in names:
            it = resolve_name(f"{module}:{name}")
            yield module, name
            if name in HANDED:
                yield from ((f"{name}.", each) for each in HANDED[name] if has(it, each))
            else:
                yield from ((f"{name}()", each) for each in inspect.signature(it).parameters)


def has(kind, attribute):
    return hasattr(kind, attribute) or attribute in inspect.get_annotations(kind)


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


def test_whatever_the_docs_show_being_imported_is_released(pytestconfig):
    root = pytestconfig.rootpath
    pages = [root / "README.md", *root.glob("docs/*.md"), *root.glob("docs/examples/*.py")]
    imports = re.findall(r"from (tripfit\S*) import (.*)", "".join(map(Path.read_text, pages)))
    shown = {(module, name) for module, names in imports for name in names.split(", ")}
    assert shown
    assert shown - released() == set()


if __name__ == "__main__":
    groups = groupby(sorted(released() | offered()), key=itemgetter(0))
    RELEASED.write_text(
        "".join(f"{owner}: {' '.join(map(itemgetter(1), its))}\n" for owner, its in groups)
    )
