"""Runs the commands of docs/walkthrough.md, and compares what they print with what it shows."""

import json
import os
import re
import shutil
import signal
import subprocess
import sysconfig
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "walkthrough.md"
ADDRESS = "http://127.0.0.1:8000"
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")
END_OF_STEP = "-- end of step --\n"
PATIENCE_S = 900  # A first start compiles the kernels.


class Step(NamedTuple):
    commands: str
    language: str = "text"
    answer: str = ""


def steps_of(page):
    """Return each `sh` block, with the block after it as its answer unless that is `sh` too."""
    steps = []
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
        if language == "sh":
            steps.append(Step(text))
        else:
            assert not steps[-1].answer, f"No command prints this:\n{text}"
            steps[-1] = Step(steps[-1].commands, language, text)
    return steps


def as_shown(actual, shown):
    """Return an answer less the fields that the page leaves out, and with the page's times."""
    match actual, shown:
        case dict(), dict():
            return {key: as_shown(actual[key], shown[key]) for key in shown if key in actual}
        case list(), list() if len(actual) == len(shown):
            return list(map(as_shown, actual, shown))
        case str(), str() if TIME.fullmatch(actual) and TIME.fullmatch(shown):
            return shown
    return actual


def assert_agrees(step, printed):
    if step.language == "json":
        shown = json.loads(step.answer)
        assert as_shown(json.loads(printed), shown) == shown, f"{step.commands}{printed}"
    else:
        assert printed == step.answer, step.commands


def user_environment():
    """Return an environment with this tripfit, any free port, and no settings but the cache."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("TRIPFIT_") or name == "TRIPFIT_CACHE"
    }
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return inherited | {"PATH": path, "TRIPFIT_PORT": "0", "no_proxy": "127.0.0.1"}


@contextmanager
def terminal(script, folder, patience_s):
    """Yield a shell's output. It is ended afterwards, or if it hangs, with all that it started."""
    shell = subprocess.Popen(
        ["/bin/sh", "-euc", script],
        cwd=folder,
        env=user_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )

    def end():
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)

    watchdog = threading.Timer(patience_s, end)
    watchdog.start()
    with shell:
        try:
            yield shell.stdout
        finally:
            watchdog.cancel()
            end()


@pytest.fixture
def _curl(unavailable):
    if not shutil.which("curl"):
        unavailable("needs curl (on Debian: apt-get install curl)")


@pytest.mark.usefixtures("_curl")
def test_each_command_prints_what_the_page_shows(tmp_path):
    start, *steps = steps_of(PAGE.read_text(encoding="utf-8"))
    with terminal(start.commands, tmp_path, PATIENCE_S) as service:
        greeting = "".join(service.readline() for _ in start.answer.splitlines())
        address = re.search(r"http://127\.0\.0\.1:\d+", greeting)
        assert address, f"The service did not start: {greeting}"
        assert_agrees(start, greeting.replace(address[0], ADDRESS))

        script = "".join(f"{step.commands}echo {END_OF_STEP}" for step in steps)
        with terminal(script.replace(ADDRESS, address[0]), tmp_path, 60) as client:
            *answers, rest = client.read().split(END_OF_STEP)

    for step, printed in zip(steps, answers, strict=False):
        assert_agrees(step, printed)
    assert len(answers) == len(steps), f"This failed:\n{steps[len(answers)].commands}{rest}"
