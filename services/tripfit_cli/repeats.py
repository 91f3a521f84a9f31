"""Warns of an option that is given twice with different values.

The last one counts, as scripts rely on that to override what they usually pass.
"""

import warnings
from copy import copy

import click

from tripfit.errors import InputWarning

_SECRET = ("password", "key", "url")


def warn_of_repeats(command: click.Command, arguments: list[str], parent: click.Context) -> None:
    """Look through a command's arguments, and those of its subcommand."""
    context = command.context_class(command, parent, command.name, **command.context_settings)
    single = [
        it
        for it in command.params
        if isinstance(it, click.Option) and not (it.multiple or it.count)
    ]
    # A twin of the command, whose options keep every value.
    twin = copy(command)
    twin.params = [_keeping_all(it) if it in single else it for it in command.params]
    try:
        given, rest, _ = twin.make_parser(context).parse_args(list(arguments))
    except click.UsageError:
        return  # The command itself will say so.
    for option in single:
        if len(values := given.get(option.name or "", ())) > 1:
            _warn_if_unequal(option, values, context)
    if isinstance(command, click.Group) and rest and (sub := command.get_command(context, rest[0])):
        warn_of_repeats(sub, rest[1:], context)


def _keeping_all(option: click.Parameter) -> click.Parameter:
    twin = copy(option)
    twin.multiple = True
    return twin


def _warn_if_unequal(option: click.Option, values: list[object], context: click.Context) -> None:
    *earlier, last = values
    if not (lost := [it for it in earlier if not _are_equal(option, it, last, context)]):
        return
    name = option.opts[0]
    if option.secondary_opts:
        text = f"Both {name} and {option.secondary_opts[0]} are given. Only the last counts."
    elif any(word in name for word in _SECRET):
        text = f"{name} is given twice, with different values. Only the last counts."
    else:
        text = f"{name} is given twice. Only {last!r} counts, and not {lost[0]!r}."
    warnings.warn(text, InputWarning, stacklevel=1)


def _are_equal(option: click.Option, one: object, other: object, context: click.Context) -> bool:
    try:
        cast = option.type_cast_value
        return bool(one == other or cast(context, one) == cast(context, other))
    except click.BadParameter:
        return False
