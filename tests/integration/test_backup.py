"""The steps that docs/operations.md gives."""

import asyncio
import shutil
import subprocess

from aiokafka.admin import AIOKafkaAdminClient

from stack import fresh_database
from tests.support.deployed import DEMO, Deployment
from tests.support.live import ride
from tripfit.transport import BY_AREA
from tripfit.transport.clients import running


async def delete_topics(kafka, names):
    async with running(AIOKafkaAdminClient(bootstrap_servers=kafka)) as admin:
        await admin.delete_topics(names)


def test_a_backup_taken_while_running_is_restored(
    deploy, service, kafka, postgres, database_url, topic_prefix, tmp_path, unavailable
):
    if not shutil.which("pg_dump"):
        unavailable("needs pg_dump (on Debian: apt-get install postgresql-client)")
    system, dump = deploy(**DEMO), tmp_path / "tripfit.dump"
    kept = system.api.book(ride("kept"))
    backing_up = ["pg_dump", "--format", "custom", "--file", dump, database_url]
    subprocess.run(backing_up, check=True)
    system.api.book(ride("lost", at_s=10))
    assert [part.stop() for part in system.parts.values()] == [0] * 4

    with fresh_database(postgres) as url:
        restoring = ["pg_restore", "--no-owner", "--dbname", url, dump]
        subprocess.run(restoring, check=True)
        asyncio.run(delete_topics(kafka, [topic_prefix + topic for topic in BY_AREA]))
        api = Deployment(service, kafka, url, topic_prefix, **DEMO).api
        assert api.get("/v1/requests/lost").status_code == 404
        assert api.book(ride("kept")) == kept
        stops = api.read(f"/v1/vehicles/{kept['vehicle_id']}/schedule")["stops"]
        assert "kept" in {stop.get("request_id") for stop in stops}
        assert api.book(ride("lost", at_s=10))["status"] == "accepted"
