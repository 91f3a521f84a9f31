import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import osmnx
import pytest

from tests.routing.maps.drawn import TOWN_NODES, TOWN_WAYS, assert_is_town, place
from tripfit.errors import InputError
from tripfit_routing.maps import Place, load_map

AREA = {
    "importance": 1,
    "lat": "0",
    "lon": "0",
    "boundingbox": ["-0.02", "0.02", "-0.02", "0.02"],
    "geojson": {
        "type": "Polygon",
        "coordinates": [[[-0.02, -0.02], [0.02, -0.02], [0.02, 0.02], [-0.02, 0.02]]],
    },
}
ELEMENTS = [
    *(
        {"type": "node", "id": node, **dict(zip(("lat", "lon"), place(*at), strict=True))}
        for node, at in TOWN_NODES.items()
    ),
    *(
        {"type": "way", "id": way, "nodes": nodes, "tags": tags}
        for way, (nodes, tags) in enumerate(TOWN_WAYS, start=1)
    ),
]


class StandIn(BaseHTTPRequestHandler):
    """Plays both Nominatim and Overpass."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, reply = self.server.replies[self.path.partition("?")[0]]
        self.send_response(status)
        self.end_headers()
        self.wfile.write((reply if isinstance(reply, str) else json.dumps(reply)).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: None)  # osmnx pauses, to spare public servers.
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.replies = {
            "/search": (200, [AREA]),
            "/status": (200, "\n\n\n\n2 slots available now."),
            "/interpreter": (200, {"elements": ELEMENTS}),
        }
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for name in ("TRIPFIT_NOMINATIM_URL", "TRIPFIT_OVERPASS_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_place_follows_the_same_rules_and_is_downloaded_once(server):
    assert_is_town(load_map(Place("Testville")))
    server.replies["/search"] = (503, "")
    assert_is_town(load_map(Place("Testville")))


@pytest.mark.usefixtures("server")
def test_a_download_leaves_no_trace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    load_map(Place("Testville"))
    assert (vars(osmnx.settings), socket.getaddrinfo) == before
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["maps"]


@pytest.mark.parametrize(
    ("path", "reply", "message"),
    [
        ("/search", (200, []), "matches no area"),
        ("/search", (200, [{**AREA, "geojson": {"type": "Point"}}]), "matches no area"),
        ("/search", (403, "blocked"), "answered 403"),
        ("/interpreter", (429, "busy"), "answered 429"),
        ("/interpreter", (200, "<html>\nSign in"), "could not be downloaded"),
        ("/interpreter", (200, {"elements": []}), "could not be downloaded"),
        ("/interpreter", (200, {"elements": ELEMENTS, "remark": "runtime error: x"}), "ran out"),
    ],
)
def test_a_failed_download_gets_one_line(server, path, reply, message):
    server.replies[path] = reply
    with pytest.raises(InputError, match=f"^The place 'Testville' .*{message}.*$"):
        load_map(Place("Testville"))
