"""`tripfit demo`."""

import shlex
from datetime import datetime
from pathlib import Path

import click

from tripfit_cli.commands.simulate import command as simulate
from tripfit_simulator.demo import demo_town, generate_demand, write_requests
from tripfit_simulator.demo.names import save_town

_MORNING = datetime.fromisoformat("2026-05-04T06:00")


@click.command("demo")
@click.option("--out", type=Path, default="out/demo", show_default=True, metavar="DIR")
def command(out: Path) -> None:
    """Generate a town and a morning's requests, and dispatch them."""
    town = demo_town()
    save_town(town, out / "town")
    write_requests(
        generate_demand(town, requests=5000, start=_MORNING, hours=4), out / "requests.csv"
    )
    arguments = ["--map", str(out / "town"), "--requests", str(out / "requests.csv")]
    arguments += ["--vehicles", "80", "--capacity", "6", "--window", "300"]
    arguments += ["--out", str(out / "run")]
    click.echo(f"$ tripfit simulate {shlex.join(arguments)}")
    simulate.main(arguments, prog_name="tripfit simulate", standalone_mode=False)
