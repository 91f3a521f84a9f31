import subprocess
import sys

import pytest

from tests.support.live import KEY, ride


@pytest.mark.slow
def test_generated_calls_find_no_server_error(api, tmp_path):
    api.book(ride("r1"))
    checks = "not_a_server_error,response_schema_conformance,content_type_conformance"
    arguments = [f"{api.base_url}/openapi.json", "--header", f"Authorization: Bearer {KEY}"]
    arguments += ["--checks", checks, "--max-examples", "20", "--seed", "1"]
    # The one never ends, and the other would revoke the key in use.
    arguments += ["--exclude-operation-id", "stream_events", "--exclude-operation-id", "revoke_key"]
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as it; it()", "run"]
    done = subprocess.run(
        command + arguments, cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
