"""The image's step that compiles, in an installation of its own."""

import ast
import inspect
import os
import pkgutil
import re
import site
import subprocess
import sys
import venv
from importlib import import_module

import pytest

from tests.support.deployment import DOCKERFILE
from tests.support.live import KEY, Api, ride
from tripfit.jit.shelves import CARRIED
from tripfit.jit.units import Unit

pytestmark = pytest.mark.slow

COMPILERS = {"kernel", "entry", "inlined", "allocating"}
SERVICES = ("tripfit", "tripfit_routing", "tripfit_sorter", "tripfit_scheduler", "tripfit_api")


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installation")
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    borrowed = (f"import site; site.addsitedir({it!r})\n" for it in site.getsitepackages())
    (packages / "borrowed.pth").write_text("".join(borrowed))
    (step,) = re.findall(r"^RUN python (-m tripfit.*)", DOCKERFILE.read_text(), re.MULTILINE)
    subprocess.run([folder / "bin/python", *step.split()], check=True)
    return folder


def test_services_compile_nothing_on_an_empty_cache(installation, service, tmp_path, monkeypatch):
    carried = installation / CARRIED.relative_to(sys.prefix)
    for path in carried.iterdir():
        os.utime(path, (0, 0))  # As some builders of images do.
    monkeypatch.setattr(sys, "executable", str(installation / "bin/python"))
    settings = {
        "TRIPFIT_CACHE": str(tmp_path / "cache"),
        "TRIPFIT_OPERATOR_KEY": KEY,
        "NUMBA_CPU_NAME": "generic",  # Stands for another model than the builder's.
    }
    options = ["--map", "demo", "--vehicles", "5", "--capacity", "4", "--clock", "replay"]
    serve = service("serve", *options, "--data", str(tmp_path / "data"), **settings)
    with Api(serve.start().wait_ready().url) as api:
        assert api.book(ride("r1"))["status"] == "accepted"
    assert serve.stop() == 0
    assert "compiling" not in serve.log.read_text()
    assert list((tmp_path / "cache/kernels").iterdir()) == []
    assert {path.stat().st_mtime for path in carried.iterdir()} == {0}


def test_every_kernel_that_a_service_could_call_is_carried(installation):
    files = (installation / CARRIED.relative_to(sys.prefix)).iterdir()
    called = {
        f"{unit.__module__}.{unit.__name__}"
        for package in SERVICES
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        if "migrations" not in found.name
        for unit in named_in_plain_python(import_module(found.name))
    }
    assert len(called) > 30
    assert called - {path.name.partition("-")[0] for path in files} == set()  # Else, warm it up.


def named_in_plain_python(module):
    for definition in ast.parse(inspect.getsource(module)).body:
        decorators = set(map(ast.unparse, getattr(definition, "decorator_list", [])))
        if hasattr(definition, "name") and not decorators & COMPILERS:
            yield from filter(None, (as_unit(value_of(it, module)) for it in ast.walk(definition)))


def value_of(node, module):
    match node:
        case ast.Name(name):
            return getattr(module, name, None)
        case ast.Attribute(owner, name) if inspect.ismodule(home := value_of(owner, module)):
            return getattr(home, name, None)
    return None


def as_unit(value):
    value = inspect.unwrap(value, stop=lambda it: isinstance(it, Unit))
    return value if isinstance(value, Unit) else None
