"""Callers who send nothing, or send slowly."""

import select
import socket
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import psutil
import pytest

from tests.support.live import KEY, Api, ride, serving

PROBE = b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"
POST = b"POST /v1/requests HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n"
HALF_A_BODY = POST + f"Authorization: Bearer {KEY}\r\n\r\n{{".encode()


def connect(url, data=b""):
    place = urlsplit(str(url))
    caller = socket.create_connection((place.hostname, place.port), 30)
    caller.sendall(data)
    return caller


def all_said(caller):
    """Return what the server says until it closes the connection."""
    with caller, caller.makefile("rb") as file:
        return file.read()


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tripfit.service.connections.READ_S", 0.5)
        folder = tmp_path_factory.mktemp("store")
        with serving(folder, without=["scheduler"], keep_alive_s=75) as api:
            yield api


@pytest.mark.parametrize(
    ("data", "answers"),
    [
        pytest.param(b"", [], id="nothing"),
        pytest.param(POST, [408], id="half the headers"),
        pytest.param(HALF_A_BODY, [408], id="half the body"),
        pytest.param(POST + b"\r\n{", [401], id="half a refused body"),
        pytest.param(PROBE + POST, [200, 408], id="half a second request"),
    ],
)
def test_a_request_that_does_not_arrive_loses_its_connection(hasty, data, answers):
    said = all_said(connect(hasty.base_url, data))
    assert [int(it[:3]) for it in said.split(b"HTTP/1.1 ")[1:]] == answers


def test_every_services_port_has_the_deadline(hasty):
    callers = [connect(hasty.services[role].url, POST) for role in ("routing", "sorter")]
    assert all(b" 408 " in all_said(it) for it in callers)


@pytest.mark.timeout(60)
@pytest.mark.parametrize("data", [POST, HALF_A_BODY], ids=["headers", "body"])
def test_a_trickle_does_not_move_the_deadline(hasty, data):
    with connect(hasty.base_url, data) as caller:
        while not select.select([caller], [], [], 0.13)[0]:
            caller.sendall(b"x")
        assert b" 408 " in caller.recv(1000)


def test_streams_slow_answers_and_kept_connections_outlast_the_deadline(hasty):
    with connect(hasty.base_url, PROBE) as kept, hasty.stream("GET", "/v1/events") as stream:
        assert hasty.post("/v1/requests", json=ride("r1")).status_code == 202  # After 2 s.
        chunks, heard = stream.iter_bytes(), b""
        while heard.count(b"alive") < 2:
            heard += next(chunks)
        kept.sendall(PROBE.replace(b"Host", b"Connection: close\r\nHost"))
        assert all_said(kept).count(b" 200 ") == 2


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_NOFILE"), reason="limits another process's files")
def test_more_idle_connections_than_files_stop_no_booking(service, tmp_path):
    own = psutil.Process()
    hard = own.rlimit(psutil.RLIMIT_NOFILE)[1]
    own.rlimit(psutil.RLIMIT_NOFILE, (min(hard, 8192), hard))
    settings = {"TRIPFIT_OPERATOR_KEY": KEY, "TRIPFIT_CLOCK": "replay", "TRIPFIT_KEEP_ALIVE": "75"}
    options = "--map", "demo", "--vehicles", "4", "--data", str(tmp_path / "data")
    server = service("serve", *options, **settings).start()
    psutil.Process(server.pid).rlimit(psutil.RLIMIT_NOFILE, (1024, 1024))
    server.wait_ready(900)
    for number, data in enumerate([b"", POST, HALF_A_BODY, PROBE]):
        with ExitStack() as held:
            for _ in range(1100):
                held.enter_context(connect(server.url, data))
            with Api(server.url) as api:
                assert api.get("/readyz").status_code == 200
                assert api.book(ride(f"r{number}"))["request_id"] == f"r{number}"
    with connect(server.url, PROBE) as kept:
        time.sleep(9)  # Past the usual keep-alive.
        kept.sendall(PROBE.replace(b"Host", b"Connection: close\r\nHost"))
        assert all_said(kept).count(b" 200 ") == 2
