"""Serves the console's files. They hold no data, and so need no key."""

from http import HTTPStatus
from pathlib import Path

from fastapi import FastAPI, HTTPException, Response

_FOLDER = Path(__file__).with_name("console")
# Not `mimetypes`, whose answer for scripts depends on the machine.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With these two, the browser refuses to turn any string into markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cache-Control": "no-cache",
    "Referrer-Policy": "no-referrer",
}


def serve_console(app: FastAPI) -> None:
    """Add the page at `/`, and what it loads under `/console`."""
    files = {
        path.relative_to(_FOLDER).as_posix(): path
        for path in _FOLDER.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }

    @app.get("/console/{name:path}", include_in_schema=False)
    def _file(name: str) -> Response:
        if name not in files:
            raise HTTPException(
                HTTPStatus.NOT_FOUND, "The console has no such file. Open / instead."
            )
        path = files[name]
        return Response(path.read_bytes(), headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])

    @app.get("/", include_in_schema=False)
    def _page() -> Response:
        return _file("index.html")
