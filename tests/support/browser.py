"""The console in headless Chromium, used as an operator would."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.live import KEY, eventually

expect.set_options(timeout=30_000)

# The middle of the pixels in which the canvas has one of the style sheet's colours.
_FIND = """name => {
  const canvas = document.getElementById("traffic"), { width, height } = canvas;
  const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
  const wanted = [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16));
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  let [count, x, y] = [0, 0, 0];
  for (let k = 0; k < width * height; k++) {
    if (data[4 * k + 3] > 100 && wanted.every((it, c) => Math.abs(data[4 * k + c] - it) < 4)) {
      [count, x, y] = [count + 1, x + (k % width) + 0.5, y + Math.floor(k / width) + 0.5];
    }
  }
  return count ? { x: x / count, y: y / count } : null;
}"""
_MARGIN_PX = 36


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        yield browser
        browser.close()


class Console:
    """A tab. `faults` collects its script errors, and what its security policy refused."""

    def __init__(self, browser, width=1440, height=900):
        size = {"width": width, "height": height}
        self.page = browser.new_page(viewport=size, timezone_id="UTC", locale="en-GB")
        self.map, self.details = self.page.locator("#traffic"), self.page.locator("#details")
        self.figures, self.status = self.page.locator("#figures"), self.page.locator("#status")
        self.offer = self.details.get_by_role("status", name="Offer")
        self.faults, self.urls = [], []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda it: "Policy" in it.text and self.faults.append(it.text))
        self.page.on("request", lambda request: self.urls.append(request.url))

    def open(self, url, key=KEY):
        self.page.goto(f"{str(url).rstrip('/')}/#key={key}")
        expect(self.status).to_have_text("Live")

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def find(self, name):
        self.page.get_by_label("Find a name, phone or id").fill(name)
        self.page.keyboard.press("Enter")

    def go(self, label):
        """Follow a link, such as one to another page."""
        self.page.get_by_role("link", name=label, exact=True).click()

    def field(self, label):
        """A control of the form in the panel."""
        return self.details.get_by_label(label, exact=True).or_(
            self.details.get_by_role("textbox", name=label, exact=True)
        )

    def choose(self, label, text):
        """Type into a field with suggestions, and click the first."""
        self.field(label).fill(text)
        self.details.get_by_role("option").first.click()

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def fact(self, name):
        """The value beside a name, in either panel or the legend."""
        return self.page.locator(f'dt:text-is("{name}") + dd, #legend li:has-text("{name}") b')

    def where(self, kind):
        """Where the map shows the only thing of a kind, such as "idle" or "waiting"."""
        return eventually(lambda: self.page.evaluate(_FIND, kind))

    def settled(self, kind, place):
        """Wait until the map shows it at a place, and return that."""
        eventually(lambda: self.where(kind) == pytest.approx(place, abs=3), timeout_s=30)
        return place

    def on_line(self, node):
        """Where a node of `line()` is when the whole map is shown."""
        box = self.map.bounding_box()
        step_px = (box["height"] - 2 * _MARGIN_PX) / 9
        return {"x": box["width"] / 2, "y": box["height"] - _MARGIN_PX - node * step_px}
