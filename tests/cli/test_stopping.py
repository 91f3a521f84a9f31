"""A service ends when it is told to, whatever it is waiting for."""

import json

from stack import free_port
from tests.support.live import KEY, eventually


def messages(process):
    return [json.loads(line)["message"] for line in process.log.read_text().splitlines()]


def test_while_compiling(service, tmp_path):
    settings = {"TRIPFIT_CACHE": str(tmp_path / "cache"), "TRIPFIT_OPERATOR_KEY": KEY}
    serve = service("serve", "--map", "demo", "--data", str(tmp_path), **settings).start()
    eventually(lambda: "compiling" in serve.log.read_text())
    assert serve.stop() == 0
    assert any(message.startswith("compiling") for message in messages(serve))
    assert "Took an area" not in messages(serve)


def test_with_the_broker_down(service, tmp_path):
    nowhere = f"127.0.0.1:{free_port()}"
    where = ["--kafka", nowhere, "--database-url", f"sqlite:///{tmp_path}/db"]
    api = service("run", "api", *where, TRIPFIT_OPERATOR_KEY=KEY).start()
    eventually(lambda: '"waiting_for":"the broker"' in api.log.read_text())
    assert not api.is_ready()
    assert api.stop() == 0
    assert any(nowhere in message for message in messages(api))
