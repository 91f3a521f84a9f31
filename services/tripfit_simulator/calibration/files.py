"""The two files that a calibration writes: the speeds, and a page about them."""

from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from tripfit.cache import written_whole
from tripfit.errors import InputError
from tripfit_routing.maps import load_map
from tripfit_routing.maps.speeds.factors import edge_kmh
from tripfit_routing.maps.speeds.writing import write_speeds
from tripfit_simulator.calibration import charts
from tripfit_simulator.calibration.calibrating import Calibration
from tripfit_simulator.pages import write_page

_MAP_FILES = ("nodes.csv", "edges.csv", "turns.csv")


def page_path(out: Path) -> Path:
    """Return where the page about a speeds file goes."""
    return out.with_suffix(".html")


def prepare_files(out: Path, *inputs: object) -> None:
    """Make sure that both files can be written, and that neither would replace an input."""
    if out.is_dir() or out.suffix.lower() == ".html" or (out.exists() and not out.is_file()):
        msg = f"--out is {out}. Give a file's name, such as speeds.json. The page goes beside it."
        raise InputError(msg)
    paths = [it for it in inputs if isinstance(it, Path)]
    paths += [it for path in paths for name in _MAP_FILES for it in path.glob(f"{name}*")]
    for path in (out, page_path(out)):
        for given in paths:
            if path.exists() and given.exists() and path.samefile(given):
                msg = f"{path} would replace the input {given}. Give another name as --out."
                raise InputError(msg)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out.parent).close()
    except OSError as error:
        msg = f"--out is {out}, where no file can be written ({error.strerror}). Give another."
        raise InputError(msg) from None


def write_files(calibration: Calibration, out: Path) -> None:
    """Write both whole, since a running service may be about to read the speeds."""
    trips = f"{calibration.screened.drives.count:,} of the trips"
    note = f"Learned from {trips} in {Path(calibration.records.source).name}."
    if calibration.fit.network.is_from_osm:
        note += " Roads (c) OpenStreetMap contributors, ODbL."
    with written_whole(page_path(out)) as page, written_whole(out) as draft:
        write_speeds(calibration.speeds, draft, note)
        _write_page(calibration, draft, page)


def _write_page(calibration: Calibration, speeds: Path, page: Path) -> None:
    fit, trial, hours = calibration.fit, calibration.trial, np.array(calibration.speeds.hours)
    kmh = edge_kmh(load_map(fit.network, speeds=speeds)) / hours.max()
    write_page(
        page,
        "calibration.html",
        name=speeds.name,
        source=Path(calibration.records.source).name,
        it=calibration,
        from_osm=fit.network.is_from_osm,
        predictions=trial and charts.predictions(trial.before, trial.after),
        week=charts.week(hours, calibration.drives_by_hour),
        roads=charts.roads(fit.network, kmh, fit.is_driven),
    )
