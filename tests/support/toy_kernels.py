"""A package of kernels that compile in a moment, and processes that use it."""

import os
import subprocess
import sys
from uuid import uuid4

INNER = """
from tripfit.jit import inlined, kernel

@inlined
def scaled(value, by=2):
    return value * by

@kernel
def checked(value):
    if value < 0:
        raise ValueError("negative")
    return value
"""
OUTER = """
from toy.inner import checked, scaled
from tripfit.jit import entry, kernel

@kernel
def total(values):
    return scaled(checked(values[0])) + scaled(values[1], by=10) + scaled(1)

@entry
def triple(value):
    return scaled(value, 3)
"""
# Each compilation of a toy's unit is told on stderr.
PRELUDE = """
import sys
import numpy as np
from numba.core import event
from toy.inner import *
from toy.outer import *

class Tell(event.Listener):
    def on_start(self, it):
        print(it.data["dispatcher"].__name__, file=sys.stderr)
    def on_end(self, it): ...

event.register("numba:compile", Tell())
"""


class Toy:
    def __init__(self, folder):
        self.package, self.cache = folder / "toy", folder / "cache"
        self.package.mkdir()
        for name, source in {"__init__": "", "inner": INNER, "outer": OUTER}.items():
            (self.package / f"{name}.py").write_text(source)

    def start(self, script, python=sys.executable, **settings):
        """Start a script, which has no `__main__` guard."""
        (path := self.package.with_name(f"script_{uuid4().hex}.py")).write_text(PRELUDE + script)
        return subprocess.Popen(
            [python, "-B", path],
            env=os.environ | {"TRIPFIT_CACHE": str(self.cache)} | settings,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, script, **settings):
        return ended(self.start(script, **settings))

    def stored(self):
        return sorted(it for it in self.cache.glob("kernels/*") if it.suffix != ".lock")


def ended(process):
    """Return the words that it printed, and the names of what it compiled."""
    printed, told = process.communicate()
    assert process.returncode == 0, told
    return printed.split(), told.split()
