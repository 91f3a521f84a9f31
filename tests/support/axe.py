"""Whether a page can be used by all, as far as axe can tell."""

from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page):
    """Fail on any serious or critical fault in what the page now shows."""
    faults = [
        f"{fault['id']} at {node['target']}: {node['failureSummary']}"
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
    assert not faults, "\n".join(faults)
