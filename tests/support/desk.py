"""A small service with addresses, shifts and a local clock, for tests of the desk."""

from tests.support.villages import spot, write_villages
from tripfit.settings import Settings
from tripfit_routing.areas import AreaPlan

MONDAY = "2030-05-06"
AWKWARD_NAMES = (
    """<img src=x onerror="document.title='run'"><b>Bo</b>""",
    "Zoë Müller-Dvořák",
    "ليلى حداد",
    "=1+1",
)
HOME, CAFE = spot(0, 0), spot(300, 20)


def local(hour, day=MONDAY):
    """A time in Vienna's summer."""
    return f"{day}T{hour}:00+02:00"


def villages(folder, **settings):
    return AreaPlan(
        map_source=write_villages(folder),
        timezone="Europe/Vienna",
        settings=Settings(rebalance=False, **settings),
    )


def add_van(api, name, until="16:00", now=None, **more):
    """It works each day from 08:00. Unless `now` says otherwise, it is Monday at 07:00."""
    lunch = {"earliest_start": "12:00", "latest_end": "13:00", "duration_s": 1800}
    days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    shift = {"weekdays": days, "shift_start": "08:00", "shift_end": until, "breaks": [lunch]}
    van = {"vehicle_id": name, "capacity": 4, "start": HOME, "roster": {"weekly": [shift]}}
    body = van | {"time": now or local("07:00")} | more
    api.command("POST", "/v1/vehicles", json=body).raise_for_status()


def book(api, name, hour, day=MONDAY, request_id=None, phone=None, **more):
    """Book a rider from home to the café, under their name as the id unless one is given."""
    request = {"request_id": request_id or name, "pickup": HOME, "dropoff": CAFE}
    times = {"pickup_time": local(hour, day), "booked_at": local("07:00")}
    return api.book(request | times | {"rider": {"name": name, "phone": phone}} | more)


def add_weekly(api, name, hour, weekdays=("tue",)):
    trip = {"weekdays": weekdays, "pickup": HOME, "dropoff": CAFE, "pickup_time": hour}
    api.put(f"/v1/weekly-trips/{name}", json=trip | {"rider": {"name": name}}).raise_for_status()
