"""A server that can be stopped, killed, paused and started again."""

import secrets
import signal
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

HOST = "127.0.0.1"

# Below the range of outgoing connections, one of which could take a killed server's port.
_PORTS = range(20_000, 32_000)
_given_ports: set[int] = set()
_POLL_S = 0.05


class StackError(Exception):
    """A part of the stack did not do as asked."""


class NotInstalledError(StackError):
    """A program that the stack needs is not on this machine."""


def free_port() -> int:
    """Return a loopback port that nothing listens on, and never the same one twice."""
    while True:
        port = secrets.choice(_PORTS)
        if port not in _given_ports:
            _given_ports.add(port)
            with socket.socket() as probe, suppress(OSError):
                probe.bind((HOST, port))
                return port


class Process(ABC):
    """One server and its children. `with` starts it, waits for it, and closes it afterwards."""

    stop_signal = signal.SIGTERM

    def __init__(self, name: str, logs: Path) -> None:
        logs.mkdir(parents=True, exist_ok=True)
        self.name = name
        self.log = logs / f"{name}.log"
        self._child: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            return self.start().wait_ready()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def _launch(self) -> subprocess.Popen[bytes]:
        """Prepare what the server needs, and `_spawn` it."""

    @abstractmethod
    def is_ready(self) -> bool:
        """Ask the server, once, whether it takes work."""

    @property
    def running(self) -> bool:
        """Whether the server has been started and has not ended. A paused one is running."""
        return self._child is not None and self._child.poll() is None

    @property
    def pid(self) -> int:
        """The id of the latest main process."""
        return self._started().pid

    def start(self) -> Self:
        """Start the server unless it runs, on the same port and data as before. Do not wait."""
        if not self.running:
            self._child = self._launch()
        return self

    def wait_ready(self, timeout_s: float = 300) -> Self:
        """Wait until the server takes work. A first start may compile for minutes."""
        deadline = time.monotonic() + timeout_s
        while not self.is_ready():
            if not self.running:
                what = f"ended with code {self._started().returncode}"
                raise self.failure(what)
            if time.monotonic() > deadline:
                what = f"was not ready after {timeout_s} s"
                raise self.failure(what)
            time.sleep(4 * _POLL_S)
        return self

    def wait(self, timeout_s: float = 300) -> int:
        """Wait for the process to end and return its exit code; kill it if it takes too long."""
        try:
            return self._started().wait(timeout_s)
        except subprocess.TimeoutExpired:
            self.kill()
            what = f"had not ended after {timeout_s} s, and was killed"
            raise self.failure(what) from None

    def stop(self, timeout_s: float = 30) -> int:
        """Ask the server to shut down, and return its exit code."""
        self.resume()
        self._started().send_signal(self.stop_signal)
        return self.wait(timeout_s)

    def kill(self) -> None:
        """SIGKILL the server and all its children, none of which gets to see another die."""
        tree = self._freeze()
        _send(tree, signal.SIGKILL)
        if self._child is not None:
            self._child.wait()
        while any(map(_is_alive, tree)):
            time.sleep(_POLL_S)

    def pause(self) -> None:
        """Freeze the server and its children. Their connections stay open and go silent."""
        self._freeze()

    def resume(self) -> None:
        """Wake a paused server."""
        _send(self._tree(), signal.SIGCONT)

    def close(self) -> None:
        """End the server for good and delete its data. The log stays."""
        self.kill()

    def failure(self, what: str) -> StackError:
        """Return an error that says what happened, and how the log ends."""
        tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-30:])
        return StackError(f"{self.name} {what}. {self.log} ends:\n{tail}")

    def _spawn(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:  # noqa: ANN401
        # In a session of its own, Ctrl-C reaches only us, and we stop the servers in order.
        with self.log.open("ab") as log:
            return subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )

    def _prepare(self, command: list[str], **options: Any) -> None:  # noqa: ANN401
        """Run a step that comes before the server."""
        self._child = self._spawn(command, **options)
        if self.wait() != 0:
            what = f"could not be set up by {Path(command[0]).name}"
            raise self.failure(what)

    def _started(self) -> subprocess.Popen[bytes]:
        if self._child is None:
            msg = f"{self.name} has not been started. Call start() first."
            raise StackError(msg)
        return self._child

    def _tree(self) -> list[psutil.Process]:
        # Not the process group: each child of Postgres makes its own.
        if not self.running:
            return []
        root = psutil.Process(self.pid)
        return [root, *root.children(recursive=True)]

    def _freeze(self) -> list[psutil.Process]:
        """Stop the whole tree, looking again in case one of it forked meanwhile."""
        frozen: list[psutil.Process] = []
        while awake := [process for process in self._tree() if process not in frozen]:
            _send(awake, signal.SIGSTOP)
            frozen += awake
        return frozen


def _send(processes: list[psutil.Process], number: signal.Signals) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
