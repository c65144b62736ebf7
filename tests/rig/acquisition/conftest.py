import socket

import pytest

SMALL_RIG = """
[buses.line]
port = "rtu+tcp://127.0.0.1:1"
timeout = "50 ms"
[devices.meter]
bus = "line"
address = 1
profile = "siemens-mag6000"
rate = "10 Hz"
[devices.inputs]
bus = "line"
address = 5
profile = "waveshare-analog-in"
rate = "10 Hz"
[channels.flow]
source = "meter.flow"
range = ["0 L/s", "50 L/s"]
[channels.inlet_pressure]
source = "inputs.current_1"
signal = ["4 mA", "20 mA"]
range = ["0 bar", "4 bar"]
"""


@pytest.fixture
def small(rig_from):
    return lambda *changes: rig_from(SMALL_RIG, *changes)


@pytest.fixture
def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]
