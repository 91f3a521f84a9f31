"""An earlier commit and this checkout, to be run in turns on the same libraries."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

import click

RELEASE = "b7c9560"

_HERE = Path(__file__).parent.parent
_SOURCES = ("shared", "services")

against_option = click.option(
    "--against", default=RELEASE, show_default=True, help="The commit to compare with."
)


class Version(NamedTuple):
    """A copy of tripfit's source."""

    name: str
    folder: Path

    @property
    def settings(self) -> dict[str, str]:
        """The variables that make a Python process import this copy."""
        return {"PYTHONPATH": os.pathsep.join(str(self.folder / it) for it in _SOURCES)}


THIS = Version("this", _HERE)


def both(commit: str) -> tuple[Version, Version]:
    """Return a commit and this checkout. The first stays in `out/`, so its kernels stay cached."""
    folder = _HERE / "out" / "versions" / commit
    if not folder.exists():
        command = ["git", "-C", _HERE, "archive", commit, *_SOURCES]
        archive = subprocess.run(command, capture_output=True, check=False)
        if archive.returncode:
            sys.exit(f"git does not find {commit}. Fetch the whole history, or give --against.")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return Version(commit, folder), THIS
