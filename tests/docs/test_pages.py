"""The pages name only what exists."""

import re
from pathlib import Path

import pytest

from tripfit.messages import Topic

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_glossarys_words_are_the_codes():
    sources = [*ROOT.glob("shared/**/*.py"), *ROOT.glob("services/**/*.py")]
    words = set(re.findall(r"\w+", "".join(map(Path.read_text, sources))))
    names = set(re.findall(r"`([A-Za-z]\w+)`", (ROOT / "docs/glossary.md").read_text()))
    assert names
    assert names - words == set()


def test_the_files_that_contributors_are_sent_to_exist():
    paths = re.findall(r"`(tripfit\S*\.py)`", (ROOT / "CONTRIBUTING.md").read_text())
    assert paths
    assert [it for it in paths if not any(ROOT.glob(f"s*/{it}"))] == []


def test_the_flow_has_an_arrow_for_each_right_that_a_service_needs_on_kafka():
    flow, rights = (
        (ROOT / "docs" / name).read_text() for name in ("architecture.md", "operations.md")
    )
    drawn = {
        (source, target)
        for sources, targets in re.findall(r"^ +([\w &-]+) --> ([\w &-]+)$", flow, re.MULTILINE)
        for source in sources.split(" & ")
        for target in targets.split(" & ")
    }
    rows = re.findall(r"^\| (\w+) \| (`.*`) \| (`.*`) \| `.*-readers` \|$", rights, re.MULTILINE)
    assert len(rows) == 4
    for service, reads, writes in rows:
        assert {a for a, b in drawn if b == service} == set(re.findall(r"`(.*?)`", reads))
        assert {b for a, b in drawn if a == service} == set(re.findall(r"`(.*?)`", writes))
    assert {a for a, _ in drawn} >= set(Topic)


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("Other producers", ["timestamp", "transaction.max.timeout.ms", "read_uncommitted"]),
        ("Backup and restore", ["rides cancelled since", "versions"]),
    ],
)
def test_operators_are_warned_of_what_tripfit_cannot_prevent(section, words):
    text = (ROOT / "docs/operations.md").read_text().split(f"\n## {section}\n")[1].split("\n## ")[0]
    assert [it for it in words if it not in " ".join(text.split())] == []
