import asyncio
import socket

from tripfit.service.loop import run_event_loop


def test_writing_to_a_connection_that_has_just_closed_raises_nothing():
    ours, theirs = socket.socketpair()

    async def write_twice():
        _, writer = await asyncio.open_connection(sock=ours)
        writer.write(b"in time")
        writer.close()
        await writer.wait_closed()
        writer.write(b"too late")

    with theirs:
        run_event_loop(write_twice())
        assert theirs.recv(100) == b"in time"
