"""Serves the console's files. They hold no data, and so need no key."""

import hashlib
import json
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
# A service worker's address must come from a policy. The page makes that one, for nothing else.
_DRIVERS_POLICY = "; ".join((*_POLICY[:-1], "trusted-types service-worker"))
_WORKER = "driver/service-worker.js"


def serve_console(app: FastAPI) -> None:
    """Add the pages at `/`, `/driver` and `/ride`, and what they load under `/console`."""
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
        if name == _WORKER:
            return _service_worker(files)
        path = files[name]
        return Response(path.read_bytes(), headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])

    @app.get("/", include_in_schema=False)
    def _page() -> Response:
        return _file("index.html")

    @app.get("/driver", include_in_schema=False)
    def _drivers_page() -> Response:
        page = _file("driver/index.html")
        page.headers["Content-Security-Policy"] = _DRIVERS_POLICY
        return page

    @app.get("/ride", include_in_schema=False)
    def _riders_page() -> Response:
        return _file("rider/index.html")


def _service_worker(files: dict[str, Path]) -> Response:
    """Tell it which files to keep. Phones fetch them anew whenever its text has changed."""
    names = sorted(files)
    version = hashlib.sha256(b"".join(files[it].read_bytes() for it in names)).hexdigest()
    known = f"const [VERSION, FILES] = {json.dumps([version, names])};\n"
    headers = _HEADERS | {"Service-Worker-Allowed": "../../driver"}
    return Response(
        known + files[_WORKER].read_text(), headers=headers, media_type="text/javascript"
    )
