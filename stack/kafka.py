"""A real Kafka broker, run from the jars on Maven Central."""

import asyncio
import hashlib
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import ClassVar

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from stack.process import HOST, NotInstalledError, Process, StackError, free_port
from tripfit.cache import cache_dir, written_whole

_HERE = Path(__file__).parent
_CLUSTER_ID = "dHJpcGZpdC1sb2NhbC0wMQ"
_JAVA_OPTIONS = [
    "-Xmx512m",
    "-XX:+UseSerialGC",
    "-Xmn24m",  # With more, each collection would stop the broker for 50 ms.
    "-XX:MaxTenuringThreshold=1",
    "-XX:TieredStopAtLevel=1",  # The optimising compiler would take a core from the services.
    f"-Dlog4j2.configurationFile={_HERE / 'log4j2.properties'}",
]
_SETTINGS = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.listener.names": "CONTROLLER",
    "offsets.topic.replication.factor": "1",
    "offsets.topic.num.partitions": "1",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "log.cleaner.dedupe.buffer.size": str(8 * 2**20),
    # On a small machine, more threads only add switches between them.
    "num.network.threads": "1",
    "num.io.threads": "2",
    # A killed broker cannot register again until its old session has run out.
    "broker.session.timeout.ms": "4000",
    "broker.heartbeat.interval.ms": "500",
}


class LocalKafka(Process):
    """One broker in KRaft mode, which clients reach at `bootstrap`.

    Its `settings` can be changed until it first starts.
    """

    #: What the integration tests expect of any broker.
    FOR_TESTS: ClassVar = {
        "auto.create.topics.enable": "false",  # As in production: the services make their own.
        "group.initial.rebalance.delay.ms": "0",
        "group.min.session.timeout.ms": "2000",
        "message.max.bytes": str(8 * 2**20),  # So that an oversized message reaches the services.
    }

    def __init__(self, logs: Path) -> None:
        super().__init__("kafka", logs)
        self._java = [_program("java"), *_JAVA_OPTIONS, "-cp", _class_path()]
        self._folder = Path(tempfile.mkdtemp(prefix="tripfit-kafka-"))
        self.bootstrap = f"{HOST}:{free_port()}"
        controller = f"{HOST}:{free_port()}"
        self.settings = {
            **_SETTINGS,
            **self.FOR_TESTS,
            "listeners": f"PLAINTEXT://{self.bootstrap},CONTROLLER://{controller}",
            "controller.quorum.voters": f"1@{controller}",
            "log.dirs": str(self._folder / "data"),
        }

    def is_ready(self) -> bool:
        """Tell whether the broker answers, and lists itself as alive."""
        with ThreadPoolExecutor(1) as thread:  # The caller may be inside an event loop.
            return thread.submit(asyncio.run, _has_broker(self.bootstrap)).result()

    def close(self) -> None:
        """End the broker and delete its topics."""
        super().close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _launch(self) -> subprocess.Popen[bytes]:
        config = self._folder / "server.properties"
        if not config.exists():
            config.write_text("".join(f"{key}={value}\n" for key, value in self.settings.items()))
            storage_tool = [*self._java, "kafka.tools.StorageTool"]
            self._prepare([*storage_tool, "format", "-t", _CLUSTER_ID, "-c", str(config)])
        return self._spawn([*self._java, "kafka.Kafka", str(config)])


async def _has_broker(bootstrap: str) -> bool:
    admin = AIOKafkaAdminClient(bootstrap_servers=bootstrap, request_timeout_ms=2000)
    try:
        # aiokafka logs an error for each refused connection, so knock first.
        _, knock = await asyncio.open_connection(*bootstrap.split(":"))
        knock.close()
        await admin.start()
        return bool((await admin.describe_cluster())["brokers"])
    except (KafkaError, OSError):
        return False
    finally:
        await admin.close()


def _program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        msg = (
            f"A local Kafka needs {name}. Install Java 17 or later and Maven "
            "(on Debian: apt-get install default-jre-headless maven)."
        )
        raise NotInstalledError(msg)
    return path


def _class_path() -> str:
    """Return the broker's jars, which Maven fetches the first time."""
    pom = _HERE / "pom.xml"
    listing = cache_dir("kafka") / f"{hashlib.sha256(pom.read_bytes()).hexdigest()[:16]}.txt"
    if not listing.exists() or not all(
        Path(jar).exists() for jar in listing.read_text().split(os.pathsep)
    ):
        with written_whole(listing) as draft:
            goal = ["dependency:build-classpath", f"-Dmdep.outputFile={draft}"]
            command = [_program("mvn"), "--batch-mode", "--quiet", "--file", str(pom), *goal]
            maven = subprocess.run(command, capture_output=True, text=True, check=False)
            if maven.returncode != 0:
                msg = f"Maven could not fetch Kafka:\n{maven.stdout}{maven.stderr}"
                raise StackError(msg)
    return listing.read_text()
