from playwright.sync_api import expect

from tripfit_sorter.service import SorterService


def test_a_service_in_trouble_is_named_in_the_banner(console, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(SorterService, "problem", "failing: <b>a cause</b>")
        expect(console.page.locator("#banner")).to_contain_text("is failing: <b>a cause</b>.")
    expect(console.page.locator("#banner")).to_be_hidden()
