import os
import pty
import re
import subprocess
import sys

import pytest

from tests.support.deployed import DEMO
from tests.support.live import Api, eventually
from tripfit_cli.main import run

pytestmark = pytest.mark.slow


def test_its_own_key_is_never_logged_outlasts_a_restart_and_is_replaced_if_lost(service, tmp_path):
    serve, file = service("serve", "--data", str(tmp_path), **DEMO), tmp_path / "operator.key"
    keys = []
    for is_lost in (False, False, True):
        if is_lost:
            file.unlink()
        serve.start().wait_ready(900)
        keys.append(file.read_text().strip())
        assert Api(serve.url, keys[-1]).get("/v1/keys").is_success
        eventually(lambda: f"Open the console: {serve.url}/\n" in serve.log.read_text())
        assert serve.stop() == 0
    assert keys[0] == keys[1] != keys[2]
    assert file.stat().st_mode & 0o777 == 0o600
    assert not any(key in serve.log.read_text() for key in keys)


@pytest.mark.timeout(900)
def test_on_a_terminal_the_link_leads_to_a_town_with_traffic(tmp_path):
    command = [sys.executable, "-m", "tripfit_cli", "serve", "--map", "demo", "--demo-traffic"]
    command += ["--vehicles", "20", "--capacity", "6", "--port", "0", "--data", str(tmp_path)]
    screen, terminal = pty.openpty()
    with subprocess.Popen(command, stdout=terminal) as serve, os.fdopen(screen) as lines:
        os.close(terminal)
        try:
            link = next(line for line in lines if line.startswith("Open the console"))
            api = Api(*re.search(r"(http\S+)/#key=(\S+)", link).groups())
            fleet = api.read("/v1/fleet")["vehicles"]  # At once, as a script would book.
            eventually(lambda: api.read("/v1/statistics")["areas"][0]["accepted"] >= 5)
        finally:
            serve.terminate()
    assert serve.returncode == 0
    assert len(fleet) == 20
    assert len({it["position"]["lat"] for it in fleet}) > 10


def test_demo_traffic_is_refused_on_a_replays_clock(capsys):
    assert run(["serve", "--map", "demo", "--demo-traffic", "--clock", "replay"]) == 2
    assert "needs the wall clock" in capsys.readouterr().err
