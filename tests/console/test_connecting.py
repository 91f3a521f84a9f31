import pytest
from playwright.sync_api import expect

from tests.support.deployed import DEMO
from tests.support.live import KEY, Api, ride


def sign_in(tab, key):
    tab.page.get_by_label("Key", exact=True).fill(key)
    tab.press("Open the console")


def test_only_a_key_of_the_desk_opens_it(tab, api):
    tab.page.goto(str(api.base_url))
    wrong = {
        "a guess": "unknown",
        api.new_key("app", "a")["secret"]: "not an operator",
        "🔑": "unknown",
    }
    for key, words in wrong.items():
        sign_in(tab, key)
        expect(tab.page.get_by_role("alert")).to_contain_text(words)
    sign_in(tab, KEY)
    expect(tab.status).to_have_text("Live")
    tab.press("Sign out")
    tab.page.reload()
    expect(tab.page.get_by_label("Key", exact=True)).to_be_visible()


def test_a_links_key_leaves_the_address_and_nothing_is_fetched_from_elsewhere(console, api):
    console.page.reload()
    expect(console.status).to_have_text("Live")
    assert KEY not in console.page.url
    assert all(url.startswith(str(api.base_url)) and KEY not in url for url in console.urls)


def test_revoking_the_key_signs_out(tab, api):
    made = api.new_key("operator", "leaving")
    tab.open(api.base_url, made["secret"])
    api.delete(f"/v1/keys/{made['key_id']}")
    expect(tab.page.get_by_role("alert")).to_contain_text("revoked")
    expect(tab.map).to_be_hidden()


@pytest.mark.parametrize("trouble", ["killed", "frozen"])
def test_it_catches_up_after_losing_the_server(tab, service, tmp_path, trouble):
    serve = service("serve", "--data", str(tmp_path), TRIPFIT_OPERATOR_KEY=KEY, **DEMO)
    serve.start().wait_ready(900)
    api = Api(serve.url)
    api.book(ride("before", at_s=None))
    tab.open(serve.url)
    serve.kill() if trouble == "killed" else serve.pause()
    expect(tab.status).to_have_text("Reconnecting")

    tab.page.context.set_offline(True)  # So that the page misses this one's notice.
    serve.start().wait_ready(900) if trouble == "killed" else serve.resume()
    api.book(ride("meanwhile", at_s=None))
    tab.page.context.set_offline(False)
    expect(tab.status).to_have_text("Live")
    api.book(ride("after", at_s=None))
    expect(tab.details.get_by_role("listitem")).to_contain_text(["after", "meanwhile", "before"])
    expect(tab.fact("Requests")).to_have_text("3")
