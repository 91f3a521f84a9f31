"""`tripfit migrate`."""

import asyncio

import click

from tripfit.store.database import Database, reachable
from tripfit.store.migrations import migrate
from tripfit_cli.options import service as options


@options.from_environment
@click.command("migrate")
@options.database_option(required=True)
def command(database_url: str) -> None:
    """Create or upgrade the database's tables. Services also do so when they start."""
    with reachable(Database(database_url)) as database:
        asyncio.run(database.write(migrate))
    click.echo("The database is up to date.")
