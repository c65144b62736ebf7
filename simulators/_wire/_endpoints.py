"""Where clients reach a simulated bus: a pty, or a port on the loopback interface."""

import contextlib
import os
import socket
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

_LOOPBACK = "127.0.0.1"
_CHUNK = 4096


@dataclass(eq=False)
class Connection:
    """One client's end of the bus. Nothing here blocks. `heard` is its unfinished request."""

    descriptor: int
    receive: Callable[[int], bytes]
    transmit: Callable[[bytes], int]
    release: Callable[[], None]
    heard: bytes = b""
    is_open: bool = True

    def listen(self) -> bool:
        """Take in what has arrived. False once the client has gone."""
        try:
            data = self.receive(_CHUNK)
        except BlockingIOError:
            return True
        except OSError:
            return False
        self.heard = self.heard[-_CHUNK // 4 :] + data
        return bool(data)

    def send(self, data: bytes) -> None:
        if self.is_open and data:
            with contextlib.suppress(OSError):  # bytes that nobody takes are lost, as on a wire
                self.transmit(data)

    def close(self) -> None:
        self.is_open = False
        self.release()


class Endpoint(Protocol):
    """`port` stays the same while the endpoint comes and goes."""

    port: str
    connections: list[Connection]

    def appear(self) -> None: ...

    def vanish(self) -> None: ...

    def hang_up(self, connection: Connection) -> None: ...

    def doors(self) -> list[int]:
        """The descriptors that become readable when there is a client to `admit`."""

    def admit(self) -> None: ...

    def close(self) -> None: ...


class Loopback:
    def __init__(self, scheme: str, number: int) -> None:
        self._socket = self._reserve(number)
        self._number = self._socket.getsockname()[1]
        self._listening = False
        self.port = f"{scheme}://{_LOOPBACK}:{self._number}"
        self.connections: list[Connection] = []

    @staticmethod
    def _reserve(number: int) -> socket.socket:
        reserved = socket.socket()
        try:
            if sys.platform != "win32":  # there it would let two servers share the port
                reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            reserved.bind((_LOOPBACK, number))
        except OSError:
            reserved.close()
            raise
        reserved.setblocking(False)
        return reserved

    def appear(self) -> None:
        self._socket.listen()
        self._listening = True

    def vanish(self) -> None:
        self.close()
        # Bound but not listening: clients are refused, and no other program gets the number.
        self._socket = self._reserve(self._number)

    def hang_up(self, connection: Connection) -> None:
        self.connections.remove(connection)
        connection.close()

    def doors(self) -> list[int]:
        return [self._socket.fileno()] if self._listening else []

    def admit(self) -> None:
        with contextlib.suppress(OSError):  # the client may have given up already
            client, _ = self._socket.accept()
            self.connections.append(
                Connection(client.fileno(), client.recv, client.send, client.close)
            )
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        self._listening = False
        self._socket.close()
        while self.connections:
            self.connections.pop().close()


def _open_pty() -> tuple[Connection, str]:
    if sys.platform == "win32":
        raise OSError("Windows has no ptys")
    else:  # noqa: RET506  (mypy skips a branch for another platform, but not what follows it)
        import tty

        # The far end is held open too, or the near one would fail between clients.
        near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)

        def release() -> None:
            os.close(near)
            os.close(far)

        connection = Connection(
            near, lambda size: os.read(near, size), lambda data: os.write(near, data), release
        )
        return connection, os.ttyname(far)


class Pty:
    """Raises OSError where there are no ptys. A new pty has a new name, so `port` is a link."""

    def __init__(self) -> None:
        _open_pty()[0].close()
        self._link = Path(tempfile.mkdtemp(prefix="patrig-")) / "tty"
        self.port = str(self._link)
        self.connections: list[Connection] = []

    def appear(self) -> None:
        if not self.connections:
            connection, name = _open_pty()
            self.connections.append(connection)
            self._link.symlink_to(name)

    def vanish(self) -> None:
        self._link.unlink(missing_ok=True)
        while self.connections:
            self.connections.pop().close()

    def hang_up(self, connection: Connection) -> None:
        # The new pty is in place before the client can notice that it has lost the old one.
        self.connections.remove(connection)
        self._link.unlink()
        self.appear()
        connection.close()

    def doors(self) -> list[int]:
        return []

    def admit(self) -> None:
        """A pty's clients come and go unseen."""

    def close(self) -> None:
        self.vanish()
        self._link.parent.rmdir()
