"""`python -m tripfit_cli.precompile` puts the services' kernels into the installation."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from tripfit.jit.ahead import compiling_ahead
from tripfit.jit.processors import families
from tripfit.jit.shelves import CACHED, CARRIED
from tripfit.settings import Booking, Settings, Strategy
from tripfit_routing.areas import AreaPlan, load_area
from tripfit_scheduler import warmup as scheduler
from tripfit_simulator.demo import demo_town
from tripfit_sorter import warmup as sorter


def main() -> None:
    """Compile for this machine's whole family of processors, as the code will run on others."""
    family = families()[0]
    with TemporaryDirectory() as cache:
        # numba reads its settings as it starts, and an empty cache has no index to spare a kernel.
        settings = {
            "NUMBA_CPU_NAME": family.name,
            "NUMBA_CPU_FEATURES": family.features,
            "TRIPFIT_CACHE": cache,
        }
        script = "from tripfit_cli.precompile import run_every_kernel; run_every_kernel()"
        subprocess.run([sys.executable, "-c", script], env=os.environ | settings, check=True)  # noqa: S603
        locks = shutil.ignore_patterns("*.lock")
        shutil.copytree(Path(cache, CACHED.name), CARRIED, ignore=locks, dirs_exist_ok=True)
    sys.stdout.write(f"Compiled the kernels for {family.name} processors into {CARRIED}\n")


def run_every_kernel() -> None:
    """Do what each service does as it takes an area, with all settings that choose kernels."""
    with compiling_ahead(partial(scheduler.compile_kernels, Settings()), scheduler.compile_matcher):
        plan = AreaPlan(map_source=demo_town(), settings=Settings(walk_s=1))
        roads = load_area(plan).router.snapshot.roads
        for strategy in get_args(Strategy):
            sorter.load_kernels(roads, Settings(strategy=strategy, walk_s=1))
        for booking in get_args(Booking):
            scheduler.load_kernels(roads, Settings(walk_s=1, plan_ahead=True, booking=booking))
            scheduler.load_command_kernels(roads, Settings(booking=booking))


if __name__ == "__main__":
    main()
