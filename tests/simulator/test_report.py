import re
from base64 import b64decode
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree as ET

import numpy as np
import pytest

from tests.support.driver import Ride, place
from tests.support.networks import line
from tests.support.runs import run_file, write_rides
from tripfit_routing.network import Turns
from tripfit_simulator import read_trips
from tripfit_simulator.pages import _minutes
from tripfit_simulator.prices import Prices
from tripfit_simulator.report import maps
from tripfit_simulator.report.ground import Ground
from tripfit_simulator.report.timeline import Timeline, timeline_of, vehicles_by_load
from tripfit_simulator.results.data import Effort

pytestmark = pytest.mark.filterwarnings("error")

# On a line with 60 s between nodes, a van at 0 fetches a from 1, then b from 2, and sets them
# down at 4 and 3. It cannot reach c in time.
RIDES = [Ride("a", 1, 4), Ride("b", 2, 3, passengers=2), Ride("c", 9, 8, at_s=30)]


class Page(HTMLParser):
    """What a browser would make of a page: its tags, its words, and the words in its pictures."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.pictures, self.text = set(), [], {}, ""
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        self.tags.add(tag)
        self.links += [given[name] for name in ("src", "href") if name in given]
        if tag == "img":
            svg = ET.fromstring(b64decode(given["src"].partition(",")[2]))  # noqa: S314
            self.pictures[given["alt"]] = [word for word in svg.itertext() if word.strip()]
        self.text += " " * (tag != "b")

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def run_of(tmp_path):
    def simulated(rides=RIDES, name="requests.csv", **settings):
        requests = write_rides(tmp_path / name, line(), rides)
        fleet = {"vehicles": 1, "capacity": 4, "depot": tuple(place(line(), 0))}
        return run_file(line(), requests, fleet, **{"strategy": "fitness"} | settings)

    return simulated


@pytest.fixture
def page_of(tmp_path):
    def written(run):
        run.write(tmp_path / "out")
        return Page(tmp_path / "out" / "report.html")

    return written


def test_the_report_tells_the_run_and_fetches_nothing(run_of, page_of):
    page = page_of(run_of())
    assert "Served 66.7% 2 of 3" in page.text
    assert "Mean wait 1.5 min" in page.text
    assert "Half waited at most 1.0 min, and nine in ten at most 2.0 min" in page.text
    assert "no vehicle could serve it in time 1" in page.text
    assert len(page.pictures) == len(page.links) == 9
    assert all(link.startswith("data:") for link in page.links)
    assert not page.tags & {"script", "link"}


def test_a_users_text_stays_text(run_of, page_of):
    def measure(pockets):
        return pockets.case

    measure.__name__ = "<script>$x^$</script>"
    page = page_of(run_of(name="<iframe>&amp;.csv", measures=[measure]))
    assert not page.tags & {"script", "iframe"}
    assert "from <iframe>&amp;.csv" in page.text
    assert measure.__name__ in page.text
    assert measure.__name__ in page.pictures["The weight of each measure over time"]


def test_nobody_served(run_of, page_of):
    page = page_of(run_of(RIDES[2:]))
    assert "Served 0.0% 0 of 1" in page.text
    assert "A map of rejected requests" in page.pictures
    assert not re.search(r"\b(nan|None)\b", page.text)


def test_nobody_rejected(run_of, page_of):
    assert "No request was rejected." in page_of(run_of(RIDES[:2])).text


@pytest.mark.parametrize(("booking", "answer"), [("live", "yes"), ("prebooked", "no")])
def test_only_a_live_run_is_said_to_rebalance(run_of, page_of, booking, answer):
    page = page_of(run_of(booking=booking, rebalance=True))
    assert f"Idle vehicles move towards demand {answer}" in page.text


def test_a_replay_knows_only_how_long_it_took(run_of, page_of):
    run = run_of()
    run.effort = Effort(loop_s=0.3)
    assert len(page_of(run).pictures) == 7
    assert (run.summary["ms_per_request"], run.summary["index_mean"]) == (100, None)


def test_a_stray_date_years_away_does_not_make_more_steps(run_of, page_of):
    run = run_of([*RIDES, Ride("stray", 4, 5, at_s=40 * 365 * 86_400)])
    assert len(timeline_of(run.trips, run.driven).edges_ms) < 115
    assert "3 of 4" in page_of(run).text


def test_times_are_shown_by_the_local_clock(tmp_path, page_of):
    (lat, lon), path = place(line(), 1), tmp_path / "zoned.csv"
    path.write_text(
        "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n"
        f"2026-01-05T23:50-03:30,{lat},{lon},{lat},{lon}\n"
        f"2026-01-06T00:10-03:30,{lat},{lon},{lat},{lon}\n"
    )
    page = page_of(run_file(line(), path, {"vehicles": 1, "capacity": 1}))
    assert "5 January 2026, 23:50 to 6 January 2026, 00:10 (UTC-03:30)" in page.text
    assert "23:55" in page.pictures["Served and rejected requests over time"]


def test_spans_count_by_how_much_of_a_step_they_cover():
    timeline = Timeline(np.array([0, 100, 200, 300]), offset_ms=0)
    assert timeline.mean_open(np.array([-50, 150]), np.array([175, 900])).tolist() == [1, 1.25, 1]


def test_occupancy_follows_the_riders_on_board(run_of):
    run = run_of()
    timeline = timeline_of(run.trips, run.driven)
    assert timeline.step == "minute"
    assert vehicles_by_load(run.trips, run.driven, timeline, most=2).tolist() == [
        [1, 0, 0, 0, 0],
        [0, 1, 0, 1, 0],
        [0, 0, 1, 0, 0],  # Three riders.
    ]


def test_a_vehicle_that_stands_waiting_is_not_at_work(run_of):
    run = run_of([Ride("a", 0, 1), Ride("b", 2, 3, at_s=600)])
    timeline = timeline_of(run.trips, run.driven)
    assert vehicles_by_load(run.trips, run.driven, timeline, most=2).sum(axis=1).tolist() == [1, 2]


def test_requests_off_the_map_are_told_apart(tmp_path, page_of):
    trips = read_trips(write_rides(tmp_path / "requests.csv", line(), RIDES))
    far = replace(trips, pickup_lat=trips.pickup_lat - [0, 0, 30])
    page = page_of(run_file(line(), far, {"vehicles": 1, "capacity": 4}))
    assert "Of the 2 requests with both ends on the map, 100.0% were served." in page.text
    assert "No request on the map was rejected." in page.text
    assert "Rejected: off the map" in page.pictures["Served and rejected requests over time"]


def test_the_map_is_in_kilometres_with_north_up():
    lat, lon = place(line(), 0)
    ground = Ground(line(), np.array([0]), np.array([lat + 0.09]), np.array([lon]))
    depot, north, east = ground.placed(np.array([0, 0.09, 0]) + lat, np.array([0, 0, 0.014]) + lon)
    assert (north - depot) / ground.pt_per_km == pytest.approx([0, -10], abs=0.01)
    assert (east - depot) / ground.pt_per_km == pytest.approx([1, 0], abs=0.01)
    assert all(((it > 0) & (it < ground.size_pt)).all() for it in (depot, north))


def test_the_maps_count_both_directions_and_average_the_waits(run_of, page_of):
    # 0 > 2 > 1: one road is driven once, and one twice. Both riders board at 2, after 2 minutes.
    pictures = page_of(run_of([Ride("a", 2, 1), Ride("b", 2, 1)])).pictures
    assert pictures["A map of the roads that were driven"][1:3] == ["1", "2"]
    assert pictures["A map of the riders' waits"][:2] == ["Mean wait, minutes", "2"]


@pytest.mark.parametrize("most", [1, 2, 3, 4, 5, 9, 14, 15, 96, 1234])
def test_no_legend_repeats_a_number(most):
    ground = Ground(line(), np.array([0]), line().lat, line().lon)
    pickups = ground.placed(line().lat, line().lon)[[0] * most + [5]]
    for svg in (
        maps.driving(ground, line(), np.array([most] + [0] * 16 + [1])),
        maps.waiting(ground, pickups, np.linspace(0, most, most + 1)),
        maps.rejections(ground, pickups, np.full(most + 1, fill_value=True)),
    ):
        words = " ".join(ET.fromstring(svg).itertext()).partition("Depot")[0]  # noqa: S314
        for legend in re.split(r"[A-Za-z][A-Za-z, ]+", words)[1:]:
            numbers = re.findall(r"[\d,.]+", legend)
            assert 0 < len(numbers) == len(set(numbers))


def test_the_cost_is_worked_out_and_the_sorter_keeps_to_the_appendix(run_of, page_of):
    run = run_of()
    run.setup = run.setup._replace(prices=Prices(30, 0.125))
    body, appendix = page_of(run).text.split("Appendix")
    # 4 minutes and 2 km, for two trips.
    assert "Cost of the hours, at 30.00 2.00 Cost of the kilometres, at 0.125 0.25" in body
    assert "Cost per trip 1.1" in body
    assert "drove as far as the served parties" in body
    for word in ("ranked", "cut-off", "weight "):
        assert word in appendix
        assert word not in body


def test_the_depot_is_drawn_on_a_map_with_turn_rules(tmp_path):
    # Edges 2k and 2k + 1 are one road, each way. A price on U-turns splits every inner node in two.
    u_turns = np.array([(edge, edge ^ 1) for edge in range(18)], np.int32).ravel()
    network = replace(line(), turns=Turns(np.arange(0, 37, 2), u_turns, np.full(18, 1, np.int32)))
    fleet = {"vehicles": 1, "capacity": 1, "depot": place(network, 9)}
    requests = write_rides(tmp_path / "requests.csv", network, [Ride("far", 0, 1)])
    run_file(network, requests, fleet).write(tmp_path / "out")
    assert "Depot" in Page(tmp_path / "out" / "report.html").pictures["A map of rejected requests"]


def test_a_gain_too_small_to_show_has_no_sign():
    assert [_minutes(it) for it in (-2, -4, 2)] == ["0.0 min", "-0.1 min", "0.0 min"]
