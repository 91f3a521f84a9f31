"""What stands between a phone and the API, and can fail.

Chromium's own offline mode lets a call through during a reload, and spares service workers.
"""

import socket
import threading
from contextlib import suppress


class Mast:
    """Passes connections on to a test's API, while it is on."""

    def __init__(self, api):
        self._target = api.base_url.host, api.base_url.port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._open, self._is_on = [], True
        self.url = api.base_url.copy_with(port=self._listener.getsockname()[1])
        threading.Thread(target=self._accept, daemon=True).start()

    def switch(self, *, on):
        self._is_on = on
        while self._open and not on:
            _hang_up(self._open.pop())

    def close(self):
        _hang_up(self._listener)
        self.switch(on=False)

    def _accept(self):
        with suppress(OSError):
            while phone := self._listener.accept()[0]:
                self._open.append(phone)
                if not self._is_on:
                    _hang_up(phone)
                    continue
                self._open.append(api := socket.create_connection(self._target))
                for ends in ((phone, api), (api, phone)):
                    threading.Thread(target=_copy, args=ends, daemon=True).start()


def _copy(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    _hang_up(sink)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
