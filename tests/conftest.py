import logging
import os
import signal
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from stack import Service

pytest.register_assert_rewrite("tests.contracts", "tests.support")
pytest_plugins = ["tests.support.servers"]

# The first example may compile a kernel, so no deadline.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # Before -m picks by the marks.
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "integration":
            item.add_marker("integration")
        elif {"data_dir", "browser"} & set(item.fixturenames):
            item.add_marker("slow")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return min(2 * (os.cpu_count() or 1), 8)  # Tests of running services mostly wait.


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    from tests.support.kernels import compile_kernels

    compile_kernels()


@pytest.fixture(scope="session", autouse=True)
def _clean_up_on_sigterm():
    """Treat SIGTERM as Ctrl-C, or a cancelled run would leave its servers behind."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    yield
    signal.signal(signal.SIGTERM, usual)


@pytest.fixture(autouse=True)
def _keep_logging_as_it_was():
    """A command that runs in this process sets logging up for good, and on a stream that closes."""
    yield
    for name, logger in tuple(logging.root.manager.loggerDict.items()):
        if name.startswith("tripfit") and isinstance(logger, logging.Logger) and logger.level:
            logger.setLevel(logging.NOTSET)
    for handler in tuple(logging.root.handlers):
        if type(handler) is logging.StreamHandler:
            logging.root.removeHandler(handler)


@pytest.fixture(scope="session")
def unavailable():
    """Return what a test calls when it lacks something: a skip for a user, a failure in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def data_dir(unavailable):
    folder = os.environ.get("TRIPFIT_DATA")
    if not folder or not Path(folder).is_dir():
        unavailable("needs real maps and trips: set TRIPFIT_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def anyio_backend():
    return "asyncio"


@pytest.fixture
def service(tmp_path):
    """Return a maker of `tripfit` processes, not yet started, which end with the test."""
    made = []
    with ExitStack() as cleanup:

        def make(*arguments, **settings):
            name = f"{arguments[1] if arguments[0] == 'run' else arguments[0]}-{len(made)}"
            made.append(Service(name, tmp_path / "logs", arguments, settings))
            return cleanup.enter_context(closing(made[-1]))

        yield make
    for process in made:
        if process.log.exists():
            print(process.failure("was in this test"))  # noqa: T201 - shown if the test failed
