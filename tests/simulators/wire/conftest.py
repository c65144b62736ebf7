import contextlib

import pytest

from drivers import Line, LineSettings
from simulators._wire import BusServer


@pytest.fixture
def serve():
    """Starts a server for the devices, and gives it with a line that reaches it."""
    with contextlib.ExitStack() as running:

        def start(*devices, port="tcp://127.0.0.1", server_options=None, **settings):
            asked = LineSettings(port, **{"timeout": 10, "untimed": True} | settings)
            server = running.enter_context(BusServer(devices, asked, **server_options or {}))
            return server, running.enter_context(contextlib.closing(Line(server.settings)))

        yield start
