"""`python -m stack`: the deployed system as local processes, until Ctrl-C."""

import secrets
import shlex
import signal
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click

from stack import LocalKafka, LocalPostgres, Service, StackError
from stack.process import Process

_FOLDER = Path(".stack")
_ENV_FILE = _FOLDER / "env"
_BARE_HELP = f"""
Kafka and Postgres are running. In another shell:

  . {_ENV_FILE}
  tripfit migrate
  TRIPFIT_MAP=demo tripfit run routing      # likewise sorter, scheduler and api
"""
_FULL_HELP = """
tripfit is running at {url}. In another shell:

  . {env_file}
  curl {url}/v1/requests -H "Authorization: Bearer $TRIPFIT_OPERATOR_KEY" --json \\
    '{{"request_id": "r1", "pickup": {{"lat": 50.0, "lon": 10.0}},
      "dropoff": {{"lat": 50.01, "lon": 10.01}}}}'

That books a ride in the demo town. With --clock replay, `tripfit replay` feeds recorded trips.
"""


@click.command(context_settings={"show_default": True})
@click.option("--bare", is_flag=True, help="Start only the broker and the database.")
@click.option("--map", "map_path", default="demo", help="The map to dispatch on.")
@click.option("--vehicles", default=80, help="The size of the fleet.")
@click.option("--capacity", default=6, help="Seats in each vehicle.")
@click.option("--clock", type=click.Choice(["wall", "replay"]), default="wall")
@click.option("--port", default=8000, help="The API's port.")
def main(*, bare: bool, map_path: str, vehicles: int, capacity: int, clock: str, port: int) -> None:
    """Run Kafka, Postgres and the four services here. Their data is deleted at the end."""
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    fleet = {
        "TRIPFIT_MAP": map_path,
        "TRIPFIT_VEHICLES": str(vehicles),
        "TRIPFIT_CAPACITY": str(capacity),
    }
    try:
        with suppress(KeyboardInterrupt), ExitStack() as cleanup:
            click.echo(f"Starting; the first time takes a few minutes. Logs are in {_FOLDER}/.")
            kafka = cleanup.enter_context(LocalKafka(_FOLDER))
            postgres = cleanup.enter_context(LocalPostgres(_FOLDER))
            settings = {
                "TRIPFIT_KAFKA": kafka.bootstrap,
                "TRIPFIT_DATABASE_URL": postgres.url,
                "TRIPFIT_CLOCK": clock,
                "TRIPFIT_OPERATOR_KEY": secrets.token_urlsafe(24),
            }
            services = [] if bare else _start_services(cleanup, settings, fleet, port)
            _write_env(cleanup, settings)
            click.echo(
                _BARE_HELP if bare else _FULL_HELP.format(url=services[-1].url, env_file=_ENV_FILE)
            )
            click.echo("Ctrl-C stops everything and deletes the data.")
            _watch([kafka, postgres, *services])
    except StackError as error:
        raise click.ClickException(str(error)) from None


def _start_services(
    cleanup: ExitStack, settings: dict[str, str], fleet: dict[str, str], port: int
) -> list[Service]:
    with closing(Service("migrate", _FOLDER, ["migrate"], settings)) as migrate:
        migrate.run()
    own = {"routing": fleet, "sorter": {}, "scheduler": {}, "api": {"TRIPFIT_PORT": str(port)}}
    services = [Service(name, _FOLDER, ["run", name], settings | own[name]) for name in own]
    for service in services:
        cleanup.callback(service.start().stop)
    for service in services:
        service.wait_ready()
    return services


def _write_env(cleanup: ExitStack, settings: Mapping[str, str]) -> None:
    _ENV_FILE.touch(mode=0o600)
    cleanup.callback(_ENV_FILE.unlink, missing_ok=True)
    _ENV_FILE.write_text(
        "".join(f"export {name}={shlex.quote(value)}\n" for name, value in settings.items())
    )


def _watch(processes: list[Process]) -> None:
    """Start again whatever ends, so that one can kill a part by hand and see the rest cope."""
    while True:
        time.sleep(3)
        for process in processes:
            if not process.running:
                click.echo(f"{process.name} ended (see {process.log}); starting it again.")
                process.start()


if __name__ == "__main__":
    main()
