"""Programs as the manual of a release showed them. They are never rewritten."""

from datetime import datetime

from tests.support.driver import scratch_cache


def test_a_planners_script(tmp_path):
    from tripfit_routing.maps import load_map, save_map
    from tripfit_simulator import Settings, UniformFleet, simulate
    from tripfit_simulator.check import check_run
    from tripfit_simulator.demo import demo_town, generate_demand, write_requests
    from tripfit_simulator.trips import TripOptions, read_trips

    town, requests, out = (str(tmp_path / name) for name in ("town", "requests.csv", "run"))
    demand = generate_demand(demo_town(), requests=20, start=datetime(2026, 3, 2, 6), hours=1)
    write_requests(demand, requests)
    save_map(demo_town(), town)
    trips = read_trips(requests, TripOptions(columns={"booked_at": ""}, date_order="dmy"))
    assert (len(trips), trips.unusable.counts()) == (20, {})

    with scratch_cache():
        network = load_map(town, speed_factor=1.0)
        run = simulate(network, trips, UniformFleet(vehicles=9, capacity=6), Settings(window_s=900))
    run.write(out)
    assert run.summary["served_pct"] == 100
    assert check_run(town, out) == []
