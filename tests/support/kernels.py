"""Fills the kernel cache, so that parallel workers do not each compile the same kernels."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from tests.support.driver import STRATEGIES, roads_of, router_for
from tests.support.networks import LAT, LON, line
from tripfit.settings import Settings
from tripfit_scheduler import warmup as scheduler
from tripfit_sorter import warmup as sorter


def of_routing_and_the_sorter():
    router = router_for(line(), Settings(walk_s=1))
    router.routes.between(router.snap(LAT, LON), 1)
    router.load_kernels()
    router.load_position_kernels()
    for strategy in STRATEGIES:
        sorter.load_kernels(router.snapshot.roads, Settings(strategy=strategy, walk_s=1))


def of_the_scheduler():
    scheduler.load_kernels(roads := roads_of(line()), Settings(walk_s=1, plan_ahead=True))
    scheduler.load_command_kernels(roads, Settings())


def compile_kernels():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for done in [pool.submit(of_routing_and_the_sorter), pool.submit(of_the_scheduler)]:
            done.result()
