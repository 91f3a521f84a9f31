"""The files of an area's feed. Of the fleet they tell only whether it takes wheelchairs."""

from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

from tripfit.areas.coverage import Coverage
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.areas.polygons import Rings
from tripfit.messages.wire import encode
from tripfit.times import MS_PER_S, to_datetime
from tripfit_api.gofs.timetable import timetable

BRAND_ID = "pooled"
TTL_S = 300

_REAL_TIME_BOOKING = 0
_BOARDING = {"accessible": "boarding_accessible", "standard": "boarding_inaccessible"}


def document(data: object, now_ms: int, ttl_s: int) -> bytes:
    """Add the header that every file and answer has."""
    header = {"last_updated": now_ms // MS_PER_S, "ttl": ttl_s, "version": "1.0"}
    return encode(header | {"data": data})


def feed_files(
    area: str, told: GofsSettings, coverage: Coverage, wheelchair_places: set[int], now_ms: int
) -> dict[str, bytes]:
    """Return the files by name, given the numbers of wheelchair places that vehicles have."""
    zone = ZoneInfo(told.timezone)
    calendars, windows = timetable(
        coverage.hours, zone, to_datetime(now_ms).astimezone(zone).date()
    )
    # A zone is one Polygon, and a trip may lead from any to any.
    zones = {f"zone-{number}": rings for number, rings in enumerate(coverage.polygons, start=1)}
    types = sorted({"accessible" if it else "standard" for it in wheelchair_places or {0}})
    lists = {
        "service_brands": [
            {"brand_id": BRAND_ID, "brand_name": told.name}
            | _given(told, "brand_color", "brand_text_color")
        ],
        "vehicle_types": [
            {"vehicle_type_id": name, "wheelchair_boarding": _BOARDING[name]} for name in types
        ],
        "zones": _collection(zones, told.name),
        "operating_rules": [
            {"from_zone_id": origin, "to_zone_id": destination, "vehicle_type_id": types} | window
            for origin, destination, window in product(zones, zones, windows)
        ],
        "calendars": calendars,
        "booking_rules": [
            {"from_zone_ids": list(zones), "booking_type": _REAL_TIME_BOOKING}
            | _given(told, "booking_url", "phone_number")
        ],
    }
    system = ("language", "timezone", "name", "operator", "url", "phone_number", "email")
    files = {"system_information": _given(told, *system)}
    files |= {name: {name: content} for name, content in lists.items()}
    base = f"{told.public_url.rstrip('/')}/gofs/{area}"
    feeds = [{"name": name, "url": f"{base}/{name}.json"} for name in files]
    feeds.append({"name": "wait_time", "url": f"{base}/wait_time"})
    files["gofs"] = {told.language: {"feeds": feeds}}
    return {name: document(data, now_ms, TTL_S) for name, data in files.items()}


def _collection(zones: dict[str, Rings], name: str) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "zone_id": zone_id,
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": rings},
        }
        for zone_id, rings in zones.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def _given(told: GofsSettings, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(told, name))}
