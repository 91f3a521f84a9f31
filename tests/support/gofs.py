"""A trip planner's reading of GOFS 1.0, written from its field tables and not from our feed.

Optional fields that tripfit never sends are left out, so that any other name is an error.
"""

from datetime import UTC, datetime, time, timedelta
from typing import Annotated, Generic, Literal, TypeVar
from zoneinfo import ZoneInfo

import msgspec
import shapely
from msgspec import UNSET, Meta, UnsetType

T = TypeVar("T")

Id = Annotated[str, Meta(pattern=r"^\S+$")]
Url = Annotated[str, Meta(pattern=r"^https?://\S+$")]
Date = Annotated[str, Meta(pattern=r"^\d{8}$")]
Time = Annotated[str, Meta(pattern=r"^\d?\d:[0-5]\d:[0-5]\d$")]
Color = Annotated[str, Meta(pattern=r"^[0-9A-Fa-f]{6}$")]
Phone = Annotated[str, Meta(pattern=r"^\+\d+$")]
Count = Annotated[int, Meta(ge=0)]
Ids = Annotated[list[Id], Meta(min_length=1)]
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Fields(msgspec.Struct, forbid_unknown_fields=True):
    pass


class Document(Fields, Generic[T]):
    last_updated: Annotated[int, Meta(ge=1_450_155_600, lt=10**10)]
    ttl: Count
    version: Literal["1.0"]
    data: T


class Link(Fields):
    name: str
    url: Url


class System(Fields):
    language: str
    timezone: str
    name: str
    operator: str | UnsetType = UNSET
    url: Url | UnsetType = UNSET
    phone_number: Phone | UnsetType = UNSET
    email: str | UnsetType = UNSET


class Brand(Fields):
    brand_id: Id
    brand_name: str
    brand_color: Color | UnsetType = UNSET
    brand_text_color: Color | UnsetType = UNSET


class VehicleType(Fields):
    vehicle_type_id: Id
    wheelchair_boarding: Literal["boarding_accessible", "boarding_inaccessible"]


class Polygon(Fields):
    type: Literal["Polygon"]
    coordinates: list[Annotated[list[tuple[float, float]], Meta(min_length=4)]]

    @property
    def shape(self):
        return shapely.Polygon(self.coordinates[0], self.coordinates[1:])


class Zone(Fields):
    type: Literal["Feature"]
    zone_id: Id
    geometry: Polygon
    properties: dict[Literal["name"], str]


class Zones(Fields):
    type: Literal["FeatureCollection"]
    features: Annotated[list[Zone], Meta(min_length=1)]


class Rule(Fields):
    from_zone_id: Id
    to_zone_id: Id
    calendars: Ids
    vehicle_type_id: Ids
    start_pickup_window: Time | UnsetType = UNSET
    end_pickup_window: Time | UnsetType = UNSET


class Calendar(Fields):
    calendar_id: Id
    start_date: Date
    end_date: Date
    days: tuple[Literal[DAYS], ...] = DAYS
    excepted_dates: frozenset[Date] = frozenset()

    def has(self, day):
        text = f"{day:%Y%m%d}"
        usual = self.start_date <= text <= self.end_date and DAYS[day.weekday()] in self.days
        return usual and text not in self.excepted_dates


class BookingRule(Fields):
    from_zone_ids: Ids
    booking_type: Literal[0]
    phone_number: Phone | UnsetType = UNSET
    booking_url: Url | UnsetType = UNSET


class WaitTime(Fields):
    brand_id: Id
    wait_time: Count


_HELD = {
    "service_brands": list[Brand],
    "vehicle_types": list[VehicleType],
    "zones": Zones,
    "operating_rules": Annotated[list[Rule], Meta(min_length=1)],
    "calendars": list[Calendar],
    "booking_rules": list[BookingRule],
    "wait_times": list[WaitTime],
}


def read(name, content):
    """Check a file against its table, and return what it holds."""
    if name in _HELD:
        kind = dict[Literal[name], _HELD[name]]
        return msgspec.json.decode(content, type=Document[kind]).data[name]
    kind = System if name == "system_information" else dict[str, dict[Literal["feeds"], list[Link]]]
    return msgspec.json.decode(content, type=Document[kind]).data


def check_consistent(files):
    """Ids are unique and what is referred to exists. Rings are closed and wound as in RFC 7946."""
    zones = [zone.zone_id for zone in files["zones"].features]
    calendars = [calendar.calendar_id for calendar in files["calendars"]]
    types = [kind.vehicle_type_id for kind in files["vehicle_types"]]
    assert all(len(set(ids)) == len(ids) for ids in (zones, calendars, types))
    assert all(it.start_date <= it.end_date for it in files["calendars"])
    assert all(set(rule.from_zone_ids) <= set(zones) for rule in files["booking_rules"])
    for rule in files["operating_rules"]:
        assert {rule.from_zone_id, rule.to_zone_id} <= set(zones)
        assert set(rule.calendars) <= set(calendars)
        assert set(rule.vehicle_type_id) <= set(types)
        assert (rule.start_pickup_window is UNSET) == (rule.end_pickup_window is UNSET)
    for zone in files["zones"].features:
        assert all(ring[0] == ring[-1] for ring in zone.geometry.coordinates)
        assert zone.geometry.shape.exterior.is_ccw
        assert not any(hole.is_ccw for hole in zone.geometry.shape.interiors)


def offers_pickup(files, moment):
    """Say whether any rule with a window holds at an instant."""
    zone = ZoneInfo(files["system_information"].timezone)
    calendars = {calendar.calendar_id: calendar for calendar in files["calendars"]}
    for days_ago in (-1, 0, 1, 2):
        day = moment.astimezone(zone).date() - timedelta(days_ago)
        origin = datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)
        for rule in files["operating_rules"]:
            start, end = map(_duration, (rule.start_pickup_window, rule.end_pickup_window))
            if start <= moment - origin < end and any(
                calendars[c].has(day) for c in rule.calendars
            ):
                return True
    return False


def _duration(text):
    hours, minutes, seconds = map(int, text.split(":"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
