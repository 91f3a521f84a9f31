"""Self-contained HTML pages: no script, and nothing to fetch."""

from base64 import b64encode
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

_NOTHING = "\N{EN DASH}"


def write_page(path: Path, template: str, **content: object) -> None:
    """Fill in a template. Every text is escaped."""
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        optimized=False,  # That would take longer than a page does to fill in.
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": _number,
        "price": _price,
        "pct": _pct,
        "minutes": _minutes,
        "uri": _uri,
    }
    page = environment.get_template(template).render(version=version("tripfit"), **content)
    path.write_text(page, encoding="utf-8", errors="replace")  # A file's name may not be text.


def _number(value: float | None, decimals: int = 0) -> str:
    return _NOTHING if value is None else f"{value:,.{decimals}f}"


def _price(value: float) -> str:
    """Write a rate that was given, with all its decimals."""
    return f"{value:,.2f}" if round(value, 2) == value else f"{value:,g}"


def _pct(value: float | None, decimals: int = 1) -> str:
    return _NOTHING if value is None else f"{value:.{decimals}f}%"


def _minutes(seconds: float | None) -> str:
    return _NOTHING if seconds is None else f"{seconds / 60:z,.1f} min"


def _uri(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
