"""The `tripfit` command: finds the subcommand, and turns a user's mistake into one line."""

import gc
import sys
from importlib import import_module
from pkgutil import iter_modules

import click

from tripfit.errors import InputError
from tripfit_cli import commands
from tripfit_cli.repeats import warn_of_repeats
from tripfit_cli.warning_lines import plain_warnings

USAGE_ERROR = 2
INTERRUPTED = 130

_YOUNG_OBJECTS = 100_000  # Imports make several times as many, and next to no garbage.


class _Commands(click.Group):
    """Each module in `tripfit_cli.commands` is a subcommand, imported only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:  # noqa: ARG002
        return sorted(module.name for module in iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            warn_of_repeats(command, arguments, ctx)
        return name, command, arguments


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tripfit")
def tripfit() -> None:
    """Dispatch on-demand ride pooling."""


def run(arguments: list[str]) -> int:  # noqa: PLR0911
    """Run a command line and return its exit status."""
    try:
        with plain_warnings():
            return int(tripfit.main(arguments, prog_name="tripfit", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return USAGE_ERROR
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "tripfit"
        return _fail(f"{error.format_message()} See '{path} --help'.")
    except InputError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except click.Abort:
        return INTERRUPTED
    except MemoryError:
        pass  # Leaving the handler frees what the command held, so that there is room to speak.
    return _fail(
        "There is not enough memory. Give fewer vehicles or a smaller file, or allow more."
    )


def _fail(message: str) -> int:
    click.echo(f"tripfit: {' '.join(message.splitlines())}", err=True)
    return USAGE_ERROR


def main() -> None:
    """Start from the shell."""
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        from tripfit_cli.compiling import announce_compiling
    except KeyboardInterrupt:  # Loading numba takes long enough for that.
        sys.exit(INTERRUPTED)
    announce_compiling()
    status = run(sys.argv[1:])
    gc.freeze()  # Or Python would search all objects for cycles, several times, on its way out.
    sys.exit(status)
