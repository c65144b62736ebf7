import contextlib
import os
import threading
import time
from pathlib import Path

import pytest

from drivers import Line, LineSettings, ModbusProfile, Quality, TextProfile, open_device
from simulators._wire import BusServer, Fault, Sensed, SimulatedDevice

GAUGE = ModbusProfile(
    protocol="modbus",
    readings={name: {"table": "input", "address": at} for at, name in enumerate("pt")},
    settings={"zero": {"table": "holding", "address": 0}},
)
BALANCE = TextProfile(
    protocol="text",
    readings={"m": {"query": "Q", "pattern": r"^(?P<value>\d+) g$"}},
)


def gauge(name="gauge", address=1, reading="p", read=lambda: 0x0D0A):
    return SimulatedDevice(name, GAUGE, address, {reading: Sensed(read, 5000)}, {})


def value(line, reading="p"):
    return open_device(line, GAUGE, 1, [reading]).read()[reading].value


def test_the_host_in_the_settings_is_never_used(serve):
    server, line = serve(gauge(), port="rtu+tcp://localhost:4001")
    assert server.settings.port.startswith("rtu+tcp://127.0.0.1:")
    assert value(line) == 0x0D0A


def test_a_port_that_is_taken_is_refused(serve):
    number = int(serve(gauge())[0].settings.port.rsplit(":", 1)[1])
    with pytest.raises(OSError):
        serve(gauge(), server_options={"tcp_port": number})


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no ptys here")
def test_a_pty_takes_8_bits_and_no_parity_and_leaves_nothing_behind():
    with BusServer([gauge()], LineSettings("COM3", 19200, 7, "E")) as server:
        link = Path(server.settings.port)
        assert link.is_char_device()
        assert server.settings == LineSettings(str(link), 19200, 8, "N")
    assert not link.parent.exists()


def test_without_ptys_a_serial_bus_is_served_on_loopback(serve, mocker):
    mocker.patch("os.openpty", side_effect=OSError, create=True)
    server, line = serve(gauge(), port="COM3", framing="ascii")
    assert server.settings.port.startswith("ascii+tcp://127.0.0.1:")
    assert value(line) == 0x0D0A


@pytest.mark.parametrize("framing", ["rtu", "ascii"])
def test_modbus_and_text_share_a_bus(serve, framing):
    balance = SimulatedDevice("balance", BALANCE, 1, {"m": Sensed(lambda: 250, 1000)}, {})
    _, line = serve(gauge(address=10), balance, port="COM1", framing=framing)
    for _ in range(2):
        assert open_device(line, GAUGE, 10).read()["p"].value == 0x0D0A
        assert open_device(line, BALANCE).read()["m"].value == 250


def test_one_instrument_listed_twice_serves_both_readings(serve):
    server, line = serve(gauge("fast"), gauge("slow", reading="t", read=lambda: 21))
    assert (value(line), value(line, "t")) == (0x0D0A, 21)
    server.inject(Fault.EXCEPTION, device="slow")
    assert open_device(line, GAUGE).read()["t"].quality is Quality.REFUSED


def test_wire_time_is_at_least_that_of_the_bytes(serve):
    _, line = serve(gauge(), port="COM1", baudrate=1200, server_options={"wire_time": True})
    start = time.perf_counter()
    assert value(line) == 0x0D0A
    assert time.perf_counter() - start >= (8 + 7) * 10 / 1200


def test_faults_are_counted_and_cleared(serve):
    server, line = serve(gauge())
    device = open_device(line, GAUGE)
    server.inject(Fault.EXCEPTION, count=2)
    assert [device.read()["p"].quality for _ in range(3)] == [Quality.REFUSED] * 2 + [Quality.GOOD]
    server.inject(Fault.EXCEPTION, count=None)
    assert {device.read()["p"].quality for _ in range(5)} == {Quality.REFUSED}
    server.clear()
    assert device.read()["p"].quality is Quality.GOOD
    assert server.faults_given == {Fault.EXCEPTION: 7}


def test_a_sensors_fault_waits_for_a_reading(serve):
    server, line = serve(gauge())
    device = open_device(line, GAUGE)
    server.inject(Fault.NAN)
    device.write("zero", 1)
    device.confirm("zero")
    assert "device failure" in device.read()["p"].cause


def test_the_seed_decides_which_requests_suffer(serve):
    def spoilt(seed):
        server, line = serve(gauge(), server_options={"seed": seed})
        server.misbehave(0.3, [Fault.EXCEPTION])
        return [n for n in range(100) if value(line) != 0x0D0A]

    assert spoilt(1) == spoilt(1) != spoilt(2)
    assert 15 < len(spoilt(3)) < 45


def test_a_late_reply_does_come(serve):
    server, line = serve(gauge(), timeout=0.1)
    request = bytes.fromhex("0001 0000 0006 01 04 0000 0001")
    server.inject(Fault.LATE, count=None)
    start = time.monotonic()
    with line.port() as port:
        port.send(request)
        while not (reply := port.receive(0.5)) and time.monotonic() < start + 30:
            port.send(request)  # one that a busy computer made too late is not sent
    assert reply[:11] == bytes.fromhex("0001 0000 0005 01 04 02 0D0A")
    assert time.monotonic() - start >= 0.2


def test_an_error_in_a_callback_is_raised_at_the_end():
    called = threading.Event()
    broken = gauge(read=lambda: called.set() or 1 / 0)
    with (
        pytest.raises(ZeroDivisionError),
        BusServer([broken], LineSettings("tcp://127.0.0.1", timeout=10)) as server,
        contextlib.closing(Line(server.settings)) as line,
    ):
        line.send(bytes.fromhex("FFFF 0000 0006 01 04 0000 0001"))
        assert called.wait(10)


def test_mistakes_are_named(serve):
    server, _ = serve(gauge())
    with pytest.raises(ValueError, match="no device 'guage'"):
        server.inject(Fault.SILENCE, device="guage")
    with pytest.raises(ValueError, match="at least 1"):
        server.inject(Fault.SILENCE, count=0)
    with pytest.raises(ValueError, match="from 0 to 1"):
        server.misbehave(5)
    with pytest.raises(ValueError, match="no reading 'q'"):
        gauge(reading="q")
