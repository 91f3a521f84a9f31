"""Add a measure of your own. `tripfit demo` makes the map and the requests.

With this folder on PYTHONPATH, the command line takes it too: `--measures cost,own_measure:nearby`.
"""

import numpy as np

from tripfit_simulator import Pockets, Settings, UniformFleet, simulate


def nearby(pockets: Pockets) -> np.ndarray:
    """Prefer a short path through the pick-up: a number for each vehicle, higher is better."""
    return -pockets.new_m[0]


if __name__ == "__main__":
    fleet = UniformFleet(vehicles=80, capacity=6)
    settings = Settings(measures=["detour", "pocket", "reward", nearby])
    run = simulate("out/demo/town", "out/demo/requests.csv", fleet, settings)
    for name, weight in run.summary["weights"].items():
        print(f"{name}: {weight:.2f}")
