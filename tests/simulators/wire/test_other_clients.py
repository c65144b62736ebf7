"""Other people's Modbus clients reading the simulators."""

import contextlib
import re
import shutil
import subprocess

import minimalmodbus
import pytest
import serial
from modbus_tk import defines, modbus_tcp

from drivers import ModbusProfile
from simulators._wire import Sensed, SimulatedDevice

PROFILE = ModbusProfile(
    protocol="modbus",
    readings={
        "flow": {"table": "input", "address": 0, "type": "float32", "order": "CDAB"},
        "current": {"table": "input", "address": 2, "type": "int16", "scale": 0.01},
        "door": {"table": "discrete", "address": 4},
    },
    settings={
        "frequency": {"table": "holding", "address": 8193, "scale": 0.01},
        "relays": {"table": "coil", "address": 0, "count": 3},
    },
)


@pytest.fixture
def written():
    return []


@pytest.fixture
def meter(written):
    values = {"flow": 72.25, "current": -3.5, "door": 1.0}
    readings = {name: Sensed(value.__float__, 100) for name, value in values.items()}
    settings = dict.fromkeys(PROFILE.settings, written.append)
    return SimulatedDevice("meter", PROFILE, 5, readings, settings)


@pytest.mark.parametrize("framing", ["rtu", "ascii"])
@pytest.mark.parametrize("over_tcp", [False, True])
def test_minimalmodbus(serve, meter, written, framing, over_tcp):
    port = f"{framing}+tcp://127.0.0.1:4001" if over_tcp else "COM1"
    server, _ = serve(meter, port=port, framing=framing)
    url = re.sub(r"^\w+\+tcp", "socket", server.settings.port)
    with serial.serial_for_url(url, baudrate=115200, timeout=10) as opened:
        client = minimalmodbus.Instrument(opened, 5, mode=framing)
        assert client.read_float(0, 4, byteorder=minimalmodbus.BYTEORDER_LITTLE_SWAP) == 72.25
        assert client.read_register(2, 2, functioncode=4, signed=True) == -3.5
        assert client.read_bit(4) == 1
        client.write_register(8193, 3010, functioncode=16)
        client.write_bits(0, [0, 0, 1])
        client.write_bit(0, 1)
        assert (client.read_register(8193), client.read_bits(0, 3, 1)) == (3010, [1, 0, 1])
    assert written == [30.1, 4, 5]


def test_two_modbus_tk_clients_at_once(serve, meter):
    number = int(serve(meter)[0].settings.port.rsplit(":", 1)[1])
    with contextlib.ExitStack() as stack:
        clients = [modbus_tcp.TcpMaster("127.0.0.1", number, 10) for _ in range(2)]
        for client in clients:
            stack.callback(client.close)
        for client in clients * 2:
            assert client.execute(5, defines.READ_INPUT_REGISTERS, 0, 3) == (0x8000, 0x4290, 0xFEA2)


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize("port", ["COM1", "tcp://127.0.0.1"])
def test_mbpoll(serve, meter, port):
    settings = serve(meter, port=port)[0].settings
    where = ["-m", "rtu", "-P", "none", settings.port]
    if not settings.is_serial:
        where = ["-m", "tcp", "-p", settings.port.rsplit(":", 1)[1], "127.0.0.1"]
    command = ["mbpoll", "-1", "-0", "-o", "10", "-a", "5", "-r", "0", "-t", "3:float", *where]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(r"\[0\]:\s+72\.25\s", output)
