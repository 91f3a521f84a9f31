"""The option that names the origins of browser apps."""

import re

import click

_ORIGIN = re.compile(r"[a-z][a-z0-9+.-]*://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?|\*")
_USUAL_PORT = re.compile(r"(http://.*):80|(https://.*):443")


def _origins(_context: click.Context, _option: object, given: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(_as_browsers_send(it) for text in given for it in text.replace(",", " ").split())


def _as_browsers_send(text: str) -> str:
    origin = text.lower().removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        msg = f"{text!r} is not an origin. Give a scheme and a host, as in https://app.example.org."
        raise click.BadParameter(msg)
    usual = _USUAL_PORT.fullmatch(origin)
    return usual[1] or usual[2] if usual else origin


origins_option = click.option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="ORIGIN",
    callback=_origins,
    help="Lets its pages call the API. Repeat it, or use commas; * is any.",
)
