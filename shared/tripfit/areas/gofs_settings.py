"""What an operator chooses to tell trip planners about an area. See docs/gofs.md."""

import re

from msgspec import Struct
from msgspec.structs import asdict

from tripfit.errors import InputError
from tripfit.settings import require_range
from tripfit.times import check_timezone

_MAX_QUOTES_PER_S = 1000

_ESCAPED = r"[\w.~:/\[\]@!$&'()*+,;=%-]"
_URL = (rf"https?://\w(?:{_ESCAPED}|[?#])*", "Give a whole, escaped address: https://example.org")
_TEXT = (r"[^\x00-\x20\x7f][^\x00-\x1f\x7f]*", "Give one line of text")
_COLOR = (r"[0-9A-Fa-f]{6}", "Give six hexadecimal digits with no #, as in 1A2B3C")
_FORMS = {
    "public_url": (rf"https?://\w{_ESCAPED}*", "Give the API's address: https://example.org"),
    "name": _TEXT,
    "language": (r"[a-z]{2,3}(?:-[A-Za-z0-9]{2,8})*", "Give a code such as en or de-CH"),
    "operator": _TEXT,
    "url": _URL,
    "booking_url": _URL,
    "phone_number": (r"\+[1-9]\d{4,14}", "Give + and digits alone, the country's code first"),
    "email": (r"[^@\s]+@[^@\s]+", "Give one address"),
    "brand_color": _COLOR,
    "brand_text_color": _COLOR,
}


class GofsSettings(Struct, frozen=True, kw_only=True):
    """The settings of one area's GOFS feed."""

    public_url: str
    name: str
    language: str
    timezone: str
    operator: str | None = None
    url: str | None = None
    booking_url: str | None = None
    phone_number: str | None = None
    email: str | None = None
    brand_color: str | None = None
    brand_text_color: str | None = None
    quotes_per_s: float = 0.0

    def __post_init__(self) -> None:
        check_timezone("timezone", self.timezone)
        require_range("quotes_per_s", self.quotes_per_s, 0, _MAX_QUOTES_PER_S)
        given = asdict(self)
        for name, (form, remedy) in _FORMS.items():
            if given[name] is not None and not re.fullmatch(form, given[name], re.ASCII):
                msg = f"{name} is {given[name]!r}. {remedy}."
                raise InputError(msg)
