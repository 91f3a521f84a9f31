"""Simulate from Python. `tripfit demo` makes the map and the requests."""

from tripfit_simulator import Settings, UniformFleet, simulate

fleet = UniformFleet(vehicles=60, capacity=6)
run = simulate("out/demo/town", "out/demo/requests.csv", fleet, Settings(window_s=420))
print(f"Served {run.summary['served_pct']:.1f}%")
run.write("out/my-run")
