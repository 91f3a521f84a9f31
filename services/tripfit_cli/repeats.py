"""Refuses an option that is given twice with different values, of which click keeps the last."""

from copy import copy

import click

_SECRET = ("password", "key", "url")


def refuse_repeats(command: click.Command, arguments: list[str], parent: click.Context) -> None:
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
            _require_equal(option, values, context)
    if isinstance(command, click.Group) and rest and (sub := command.get_command(context, rest[0])):
        refuse_repeats(sub, rest[1:], context)


def _keeping_all(option: click.Parameter) -> click.Parameter:
    twin = copy(option)
    twin.multiple = True
    return twin


def _require_equal(option: click.Option, values: list[object], context: click.Context) -> None:
    first = option.type_cast_value(context, values[0])
    for other in values[1:]:
        if other == values[0] or option.type_cast_value(context, other) == first:
            continue
        name = option.opts[0]
        if option.secondary_opts:
            problem = f"Both {name} and {option.secondary_opts[0]} are given"
        elif any(word in name for word in _SECRET):
            problem = f"{name} is given twice, with different values"
        else:
            problem = f"{name} is given twice, as {values[0]!r} and {other!r}"
        msg = f"{problem}. Keep one."
        raise click.UsageError(msg, context)
