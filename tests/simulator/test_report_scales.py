import numpy as np
import pytest

from tripfit_simulator.report import scales
from tripfit_simulator.report.picture import Picture, shade
from tripfit_simulator.report.plot import Plot, stairs
from tripfit_simulator.report.timeline import Timeline

HOUR_MS = 3_600_000


@pytest.mark.parametrize(
    ("highest", "ticks"),
    [(0, ["0", "1"]), (3, ["0", "1", "2", "3"]), (1950, ["0", "500", "1,000", "1,500", "2,000"])],
)
def test_counts_are_marked_at_round_whole_numbers(highest, ticks):
    assert list(scales.counts(highest, "").ticks.values()) == ticks


@pytest.mark.parametrize(
    ("hours", "ticks"),
    [
        (3, ["23:00", "02 Jan", "01:00"]),
        (72, ["02 Jan", "03 Jan", "04 Jan"]),
        (24 * 1200, ["May 1971", "Sep 1972"]),  # Days 500 and 1,000.
    ],
)
def test_times_are_marked_by_the_local_clock(hours, ticks):
    # 17:00 UTC on 1 January 1970 is 22:30 there.
    timeline = Timeline(np.array([17, 17 + hours]) * HOUR_MS, offset_ms=11 * HOUR_MS // 2)
    assert list(scales.times(timeline, most=3).ticks.values()) == ticks


def test_bins_enclose_both_ends_and_have_an_edge_at_zero():
    assert scales.bins(-70, 100, most=4).tolist() == [-120, -60, 0, 60, 120]


def test_a_step_with_no_value_leaves_a_gap():
    picture = Picture(10, 10)
    picture.path(*stairs([0, 1, 2, 3], np.array([5, np.nan, 7])))
    assert b'd="M0.00 5.00L1.00 5.00M2.00 7.00L3.00 7.00"' in picture.svg()


def test_a_value_is_drawn_at_its_tick():
    plot = Plot(5, 2, scales.numbers(0, 10, ""), scales.counts(4, ""))
    plot.line([0, 10], [3, 3], "", "red")
    paths = plot.svg().decode().split("<path ")[1:]
    (line,) = (it for it in paths if '"red"' in it)
    assert line.split('"')[1] == paths[3].split('"')[1]  # The grid comes first, from 0 up.


def test_shades_lie_between_a_ramps_colours():
    assert shade(["#000000", "#204060", "#ffffff"], 0.25) == "#102030"
