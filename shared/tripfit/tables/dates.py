"""The usual spellings of a date, a time of day and an offset from UTC, one value at a time."""

import re
from datetime import date

from tripfit.tables.options import DateOrder
from tripfit.times import DAY_MS, HOUR_MS, MINUTE_MS

# Spelled out, because the calendar module's names follow the machine's locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_CLOCK = re.compile(r"([01]?\d|2[0-4])[:.h]?([0-5]\d)(?:[:.]?([0-5]\d))?")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?(?: ?[\[(].+| utc)?")


def parse_date_ms(text: str, order: DateOrder) -> int | None:
    """Return the start of a day. `order` counts only where the spelling leaves it open."""
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text.lower()))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != len(order):
        return None
    fields = dict(zip(_own_order(parts, order), parts, strict=True))
    if not re.fullmatch(r"\d\d|\d{4}", fields["y"]):
        return None
    try:
        day = date(int(f"20{fields['y']}"[-4:]), _month(fields["m"]), int(fields["d"]))
    except (ValueError, OverflowError):
        return None
    return (day - date(1970, 1, 1)).days * DAY_MS


def _own_order(parts: list[str], order: DateOrder) -> DateOrder:
    if re.fullmatch(r"\d{4}", parts[0]):
        return "ymd"
    if parts[0].isalpha():
        return "mdy"
    return "dmy" if parts[1].isalpha() else order


def _month(text: str) -> int:
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)]
    return named[0] if len(named) == 1 else int(text)


def parse_clock_ms(text: str) -> int | None:
    """Return the time since midnight of 7:05, 07:05:09, 7.05 or 070509."""
    if not (match := _CLOCK.fullmatch(text.lower())):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups())
    clock_ms = hour * HOUR_MS + minute * MINUTE_MS + second * 1000
    return clock_ms if clock_ms <= DAY_MS else None


def parse_offset_ms(text: str) -> int | None:
    """Return how far ahead of UTC the zone Z, UTC, +01, -0500 or GMT+5:30 is."""
    text = text.lower()
    if text in {"z", "utc", "gmt"}:
        return 0
    if not (match := _OFFSET.fullmatch(text)):
        return None
    sign, hours, minutes = match.groups()
    return (int(hours) * HOUR_MS + int(minutes or 0) * MINUTE_MS) * (-1 if sign == "-" else 1)
