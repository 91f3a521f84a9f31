"""A finished simulation or replay, and the files that it writes."""

import json
from pathlib import Path

from tripfit.errors import InputError
from tripfit.tables import write_csv
from tripfit_simulator.results import columns
from tripfit_simulator.results.data import Results
from tripfit_simulator.results.fleet import fleet_columns
from tripfit_simulator.routes.files import write_routes

# Not fleet.csv or events.csv: a user's own files of those names may lie in the same folder.
_TABLES = {
    "trips.csv": columns.trip_columns,
    "stops.csv": columns.stop_columns,
    "vehicles.csv": fleet_columns,
    "trouble.csv": columns.event_columns,
    "named_stops.csv": columns.named_stop_columns,
}


class Run(Results):
    """A run as its caller gets it. `summary`, `write` and `write_routes` are public."""

    def write(self, folder: str | Path) -> None:
        """Write trips.csv, stops.csv, summary.json, report.html and what else the run calls for."""
        from tripfit_simulator.report import write_report  # Its libraries are slow to import.

        folder = Path(folder)
        prepare_folder(folder, self.trips.source)
        for name, columns_of in _TABLES.items():
            if table := columns_of(self):
                write_csv(folder / name, table)
            else:
                (folder / name).unlink(missing_ok=True)
        (folder / "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n")
        (folder / "unusable.csv").unlink(missing_ok=True)  # An earlier run's would mislead.
        if len(self.trips.unusable):
            self.trips.unusable.write_csv(folder / "unusable.csv")
        write_report(self, folder / "report.html")

    def write_routes(self, path: str | Path) -> None:
        """Write each drive as a line with its times, in GeoJSON or GeoPackage by the suffix."""
        write_routes(self, Path(path))


def prepare_folder(folder: Path, *inputs: object) -> None:
    """Make the folder for a run's files, unless one would replace an input that is a path."""
    for given in (Path(it) for it in inputs if isinstance(it, str | Path)):
        for path in (folder / name for name in (*_TABLES, "unusable.csv")):
            if path.exists() and given.exists() and path.samefile(given):
                msg = f"The run's {path.name} would replace {given}. Give another folder as --out."
                raise InputError(msg)
    folder.mkdir(parents=True, exist_ok=True)
