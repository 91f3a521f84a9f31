import re
import tomllib
from pathlib import Path

from tests.support.deployment import DOCKERFILE, ROOT, kustomization

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def instructions(word):
    return re.findall(rf"^{word} (.*)", DOCKERFILE.read_text(), re.MULTILINE)


def test_hadolint_finds_nothing(checker):
    checker("hadolint", "--failure-threshold", "style", DOCKERFILE)


def test_the_build_gets_what_the_wheel_needs_and_nothing_else():
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {"pyproject.toml", "LICENSE", PROJECT["project"]["readme"]}
    needed |= {Path(package).parts[0] for package in packages}
    copies = [line.split()[:-1] for line in instructions("COPY") if "--from" not in line]
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert {source for sources in copies for source in sources} == needed
    assert "*" in rules
    assert {rule[1:] for rule in rules if rule.startswith("!")} == needed


def test_the_image_runs_the_command_line_as_a_numbered_user():
    # Kubernetes can tell that a user is not root only from a number.
    assert instructions("USER") == ["10001:10001"]
    assert instructions("ENTRYPOINT") == ['["tripfit"]']
    assert "tripfit" in PROJECT["project"]["scripts"]


def test_the_manifests_name_this_release():
    (image,) = kustomization()["images"]
    assert image["newTag"] == PROJECT["project"]["version"]
