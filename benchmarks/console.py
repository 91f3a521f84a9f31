"""Times the console's frames with a large fleet on Manhattan, beside those of an empty page."""

import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import click
from playwright.sync_api import Page

from benchmarks.inputs import manhattan
from stack import Service
from tests.support.browser import Console, chromium
from tests.support.live import KEY, Api, eventually

_RECORD = """() => {
  const before = window.frameTimes;
  window.frameTimes = [];
  const note = (ms) => (frameTimes.push(ms), requestAnimationFrame(note));
  if (!before) requestAnimationFrame(note);
}"""


def _measure(name: str, page: Page, step: Callable[[int], object], seconds: float) -> None:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_s() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(it["value"] for it in metrics if it["name"] == "TaskDuration")

    page.evaluate(_RECORD)
    before_s, until_s, steps = busy_s(), time.monotonic() + seconds, 0
    while time.monotonic() < until_s:
        step(steps := steps + 1)
    times_ms, cpu_ms = page.evaluate("frameTimes"), 1000 * (busy_s() - before_s)
    gaps_ms = [b - a for a, b in pairwise(times_ms)]
    median_ms, slow_ms = statistics.median(gaps_ms), statistics.quantiles(gaps_ms, n=20)[-1]
    print(f"{name:<12}{cpu_ms / len(times_ms):>14.1f}{median_ms:>12.1f}{slow_ms:>12.1f}")


@click.command()
@click.option("--vehicles", default=2000, show_default=True)
@click.option("--seconds", default=15.0, show_default=True, help="For each row.")
@click.option("--screenshot", type=Path, help="Where to save a picture.")
def main(vehicles: int, seconds: float, screenshot: Path | None) -> None:
    """Print the page's CPU time for each frame, and the time from one frame to the next."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["serve", "--map", str(manhattan()), "--demo-traffic", "--data", folder]
        arguments += ["--vehicles", str(vehicles), "--capacity", "6", "--log-level", "warning"]
        serve = Service("serve", Path(folder), arguments, {"TRIPFIT_OPERATOR_KEY": KEY})
        with closing(serve), chromium() as browser:
            serve.start().wait_ready(900)
            api = Api(serve.url)
            eventually(
                lambda: api.read("/v1/statistics")["areas"][0]["requests"] > 0.8 * vehicles, 300
            )
            console = Console(browser)
            page, mouse = console.page, console.page.mouse
            print(f"{'':<12}{'CPU ms/frame':>14}{'median ms':>12}{'95% ms':>12}")
            _measure("empty page", page, lambda _: time.sleep(0.1), seconds)
            console.open(serve.url)
            _measure("watching", page, lambda _: time.sleep(0.1), seconds)
            if screenshot:
                page.screenshot(path=screenshot)
            mouse.move(700, 450)
            _measure("zooming", page, lambda k: mouse.wheel(0, 30 if k // 20 % 2 else -30), seconds)
            mouse.down()
            _measure(
                "panning", page, lambda k: mouse.move(600 + 4 * abs(k % 100 - 50), 450), seconds
            )


if __name__ == "__main__":
    main()
