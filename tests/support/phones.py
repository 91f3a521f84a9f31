"""A phone in headless Chromium, for the driver's page and the rider's."""

import re

from playwright.sync_api import expect

from tests.support.mast import Mast

_ISOLATES = re.compile("[\u2068\u2069]")
# No headless browser shakes or sounds, so note that it was asked to.
_NOTE_SIGNALS = """
window.signals = [];
navigator.vibrate = () => signals.push("vibration");
const { start } = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (when) { signals.push("sound"); start.call(this, when); };
// It has no screen to keep on either.
if (window.WakeLock) WakeLock.prototype.request = async () => (window.screenLock = {
  released: false, async release() { this.released = true; },
});
"""


class Phone:
    """`faults` collects its script errors, and what its security policy refused."""

    def __init__(self, browser, width=390, height=844, **options):
        usual = {"timezone_id": "America/Chicago", "locale": "en-GB", "has_touch": True}
        size = {"width": width, "height": height}
        self.context = browser.new_context(viewport=size, **usual | options)
        self.context.add_init_script(_NOTE_SIGNALS)
        self.faults, self.calls, self.mast = [], [], None
        self.context.on("weberror", lambda it: self.faults.append(str(it.error)))
        self.context.on("console", lambda it: "Policy" in it.text and self.faults.append(it.text))
        self.context.on("request", lambda it: self.calls.append(it))  # noqa: PLW0108 - it must be a function
        self.page = page = self.context.new_page()
        self.alerts = page.get_by_role("alert")
        self.connection = page.get_by_role("status", name="Connection")
        self.next_stop = page.get_by_role("region", name="Next stop")
        self.following = page.get_by_role("region", name="Following stops")
        self.unsent = page.get_by_role("region", name="Unsent taps")
        self.state = page.get_by_role("status", name="State of your ride")

    def drive(self, api, vehicle_id="v0"):
        """Open the driver's page with a new key, and return that."""
        key = api.new_key("driver", vehicle_id)
        self._open(api, f"/driver#key={key['secret']}")
        expect(self.connection).to_have_text("Live")
        return key

    def follow(self, api, request_id):
        """Open a ride's link."""
        link = api.post(f"/v1/requests/{request_id}/link").json()
        self._open(api, link["path"])
        expect(self.state.get_by_role("heading")).to_be_visible()

    def _open(self, api, path):
        self.mast = self.mast or Mast(api)
        self.page.goto(str(self.mast.url.join(path)))

    def close(self):
        self.context.close()
        if self.mast:
            self.mast.close()

    def be_at(self, place, accuracy_m=8):
        self.context.grant_permissions(["geolocation"])
        fix = {"latitude": place["lat"], "longitude": place["lon"], "accuracy": accuracy_m}
        self.context.set_geolocation(fix)

    def button(self, label):
        return self.page.get_by_role("button", name=re.compile(f"^{re.escape(label)}"))

    def press(self, *labels):
        for label in labels:
            self.button(label).click()

    def go_offline(self):
        """Lose the connection, once the page has had time to keep its files."""
        self.page.evaluate("navigator.serviceWorker.ready.then(() => {})")
        self.mast.switch(on=False)
        expect(self.connection).to_contain_text("Offline")

    def go_online(self):
        self.mast.switch(on=True)
        expect(self.connection).to_have_text("Live")

    def reports(self, kind):
        """The bodies of the reports of one kind that the page has tried to send."""
        sent = [it.post_data_json for it in self.calls if "/reports" in it.url]
        return [it for it in sent if it["kind"] == kind]

    def stored(self):
        return self.page.evaluate("JSON.stringify([{...localStorage}, {...sessionStorage}])")

    def alert_text(self):
        return _ISOLATES.sub("", self.alerts.inner_text())

    def until(self, look):
        """Wait for something outside the page. Unlike a sleep, this lets its events in."""
        for _ in range(600):
            if found := look():
                return found
            self.page.wait_for_timeout(50)
        raise TimeoutError(look)
