import json

import jsonschema
import pytest

from tests.support.live import ride
from tripfit.messages import Topic
from tripfit_cli.main import run


@pytest.mark.parametrize("topic", Topic)
def test_each_topic_has_a_schema(topic, capsys):
    assert run(["schema", topic.value]) == 0
    jsonschema.Draft202012Validator.check_schema(json.loads(capsys.readouterr().out))


def test_the_schema_takes_what_the_services_take(capsys):
    run(["schema", "requests"])
    validator = jsonschema.Draft202012Validator(json.loads(capsys.readouterr().out))
    assert validator.is_valid(ride("r1", note="unknown"))
    assert not validator.is_valid(ride("r1", passengers=-1))
