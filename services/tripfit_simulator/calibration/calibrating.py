"""The whole of a calibration: screen, fit, test on trips held out, and fit again on all."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from tqdm import tqdm

from tripfit.arrays import Int64s
from tripfit.errors import InputWarning
from tripfit.times import DAY_MS
from tripfit_routing.maps import load_map
from tripfit_routing.maps.speeds.model import Speeds
from tripfit_routing.maps.speeds.writing import write_speeds
from tripfit_routing.network import HOURS_PER_WEEK, RoadNetwork
from tripfit_simulator.calibration.accuracy import Accuracy, accuracy_of
from tripfit_simulator.calibration.drives import Drives, Screened, screen
from tripfit_simulator.calibration.fitting import Fit
from tripfit_simulator.calibration.learned import speeds_of
from tripfit_simulator.calibration.records import Records
from tripfit_simulator.calibration.week import hour_of_week
from tripfit_simulator.trips import placed

_ROUNDS = 3
_ONE_HELD_OUT_IN, _MOST_HELD_OUT = 5, 10_000
_FEW_DRIVES = 500
_LATELY_MS = 28 * DAY_MS
_LATELY_DRIVES = 100  # With this many in those weeks, their difference is half believed.


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """The trips held out, as the map predicted them and as speeds learned without them do."""

    before: Accuracy
    after: Accuracy


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Calibration:
    """What was learned, from what, and how well."""

    records: Records
    screened: Screened
    speeds: Speeds
    trial: Trial | None  # None if there were too few trips to hold any out.
    lately_pct: float  # How much longer the speeds make a trip, to follow the last four weeks.
    drives_by_hour: Int64s
    fit: Fit


def calibrate(
    network: RoadNetwork, records: Records, *, speed_factor: float = 1.0, progress: bool = False
) -> Calibration:
    """Learn speeds for a map as it is. `speed_factor` is only what they are compared with."""
    before = load_map(network, speed_factor=speed_factor)
    with tqdm(total=_ROUNDS + 4, desc="Calibrating", leave=False, disable=not progress) as bar:
        screened = screen(placed(records, network), network)
        drives = screened.drives
        held = min(drives.count // _ONE_HELD_OUT_IN, _MOST_HELD_OUT)
        held_out, rest = drives.take(slice(held)), drives.take(slice(held, None))
        fit = Fit(network, records.timezone)
        bar.update()
        for _ in range(_ROUNDS):
            fit.improve(rest)
            bar.update()
        trial = _trial(fit, rest, held_out, before) if held else None
        bar.update()
        fit.improve(drives)
        bar.update()
        lately_log = _follow_last_weeks(fit, drives)
        bar.update()
    _warn(records, screened)
    hours = hour_of_week(drives.pickup_ms, records.timezone)
    return Calibration(
        records=records,
        screened=screened,
        speeds=_speeds(fit, drives),
        trial=trial,
        lately_pct=100 * float(np.expm1(-lately_log)),
        drives_by_hour=np.bincount(hours, minlength=HOURS_PER_WEEK),
        fit=fit,
    )


def _trial(fit: Fit, fitted: Drives, held_out: Drives, before: RoadNetwork) -> Trial:
    """Test through a file, so that the figures are those that its user gets."""
    fit.speed_up(float(np.median(fit.errors(fitted.take(slice(_MOST_HELD_OUT))))))
    with TemporaryDirectory() as folder:
        write_speeds(_speeds(fit, fitted), path := Path(folder) / "speeds.json")
        after = load_map(fit.network, speeds=path)
    return Trial(before=accuracy_of(before, held_out), after=accuracy_of(after, held_out))


def _follow_last_weeks(fit: Fit, drives: Drives) -> float:
    """Set the overall speed by the last weeks, since traffic drifts. Say by how much."""
    errors = fit.errors(drives)
    last_ms = np.quantile(drives.pickup_ms, 0.999)  # A stray date must not pass for the present.
    recent = errors[drives.pickup_ms > last_ms - _LATELY_MS]
    belief = len(recent) / (len(recent) + _LATELY_DRIVES)
    lately_log = belief * float(np.median(recent) - np.median(errors))
    fit.speed_up(float(np.median(errors)) + lately_log)
    return lately_log


def _speeds(fit: Fit, drives: Drives) -> Speeds:
    return speeds_of(fit, float(fit.hour_log[hour_of_week(drives.pickup_ms, fit.timezone)].mean()))


def _warn(records: Records, screened: Screened) -> None:
    used, aside = screened.drives.count, sum(it.rows for it in screened.set_aside)
    texts = []
    if aside > used + screened.not_needed:
        commonest = screened.set_aside[0].reason
        texts.append(f"most trips were set aside, chiefly as {commonest!r}. {screened.advice}")
    if used < _FEW_DRIVES:
        texts.append(f"with only {used:,} usable, speeds are rough. Give 1,000 trips or more.")
    if records.named and records.named.shapes is not None:
        texts.append(
            "ends that are drawn in zones lie further apart than real ones, so the speeds come out "
            "high. They suit trips by the same zones. For a live service, give coordinates."
        )
    if records.timezone is None:
        texts.append(
            "the times have no zone, so the speeds suit only trips whose times have none. "
            "For a live service, calibrate with --timezone, such as America/New_York."
        )
    elif records.is_zone_guessed:
        texts.append(
            f"the times do not name their zone, so the speeds go by {records.timezone} all year. "
            "If the town changes its clocks, calibrate with --timezone, such as America/New_York."
        )
    for text in texts:
        warnings.warn(f"{records.source}: {text}", InputWarning, stacklevel=3)
