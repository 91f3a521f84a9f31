import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.live import eventually, ride, serving

HERE = Path(__file__).parent
RULES = HERE.parents[1] / "deploy/prometheus/alerts.yaml"


@pytest.mark.slow
def test_prometheus_raises_each_alert_when_it_should_and_not_otherwise(unavailable):
    if not shutil.which("promtool"):
        unavailable("needs promtool (on Debian: apt-get install prometheus)")
    command = ["promtool", "test", "rules", HERE / "alerts_test.yaml"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_rules_name_only_metrics_that_the_api_gives(tmp_path):
    named = set(re.findall(r"tripfit_\w+", RULES.read_text()))
    assert named
    with serving(tmp_path) as api:
        api.book(ride("r1"))
        eventually(lambda: named <= set(re.findall(r"(?m)^\w+", api.get("/metrics").text)))
