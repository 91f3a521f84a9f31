from playwright.sync_api import expect

from tests.support.live import at, on_a_line, point, ride, serving


def test_the_console_shows_what_planning_ahead_has_saved(tab, tmp_path):
    plan = on_a_line(0, plan_ahead=True, rider_weight=0, window_s=60, reoptimise=False)
    with serving(tmp_path, plan) as api:
        for name, node in (("a", 0), ("b", 9)):
            van = {"vehicle_id": name, "capacity": 1, "start": point(node), "time": at(0)}
            api.command("POST", "/v1/vehicles", json=van).raise_for_status()
        # x takes b, and y then a: 4 + 8 edges of 60 s to fetch them, in place of 5 + 1.
        api.book(ride("x", 5, 4, at_s=7200, booked_at=at(0)))
        tab.open(api.base_url)
        panel = tab.page.locator("section", has_text="Planning ahead").last
        expect(panel).to_contain_text("Driving saved0 s")
        api.book(ride("y", 8, 9, at_s=7200, booked_at=at(0)))
        expect(panel).to_contain_text("Driving saved6 min")
        expect(tab.page.locator("#details")).to_contain_text("xScheduled14:00 · a")
        tab.page.goto("about:blank")


def test_it_shows_nothing_of_that_if_it_is_off(tab, tmp_path):
    with serving(tmp_path, on_a_line(plan_ahead=False)) as api:
        tab.open(api.base_url)
        expect(tab.page.get_by_text("Promises ever broken")).to_be_visible()
        expect(tab.page.get_by_text("Planning ahead")).to_have_count(0)
        tab.page.goto("about:blank")
