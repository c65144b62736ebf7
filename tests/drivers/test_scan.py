import contextlib
import dataclasses

import pytest

from drivers import Line, LineSettings, WireError, open_device, scan
from simulators._wire import BusServer, Sensed, SimulatedDevice


@pytest.mark.parametrize("port", ["COM1", "tcp://127.0.0.1"])
def test_units_are_found_whether_or_not_they_have_register_0(shipped, port):
    devices = [
        SimulatedDevice("gauge", shipped("keller-series30"), 1, {}, {}),
        SimulatedDevice("meter", shipped("siemens-mag6000"), 3, {}, {}),
    ]
    with BusServer(devices, LineSettings(port, timeout=0.5)) as server:
        found = list(scan([server.settings], [1, 2, 3]))
    assert [device.address for device in found] == [1, 3]
    assert "no such register" in found[1].answer


def test_the_framing_is_found(shipped):
    meter = SimulatedDevice("meter", shipped("tuf-2000"), 1, {}, {})
    with BusServer([meter], LineSettings("ascii+tcp://127.0.0.1:4001", timeout=0.5)) as server:
        wrong = dataclasses.replace(server.settings, port="rtu" + server.settings.port[5:])
        tried = []
        found = list(scan([wrong, server.settings], [1], tried.append))
    assert [(f.settings, f.protocol) for f in found] == [(server.settings, "Modbus ASCII")]
    assert tried == [wrong, server.settings]


def test_only_reads_are_sent(scripted):
    line = scripted(("01 03 00 00 00 02 C4 0B", "01 03 04 17 70 00 00 FE 5C"))
    assert [f.answer for f in scan([line.settings], [1])] == [
        "holding registers 0 and 1 hold 6000 and 0"
    ]


@pytest.fixture
def balance(shipped):
    wired = {"streamed_mass": Sensed(lambda: 1.25, 5000)}
    device = SimulatedDevice("balance", shipped("and-balance"), 1, wired, {})
    with BusServer([device], LineSettings("COM1", timeout=10), stream_period=0.01) as server:
        if not server.settings.is_serial:
            pytest.skip("there are no ptys here")
        yield server.settings, device.profile


def test_a_stream_is_found_by_listening(balance):
    found = list(scan([balance[0]], [1]))
    assert [(f.protocol, f.answer) for f in found] == [("text stream", "ST,+0001.250 kg")]


def test_a_busy_port_is_named(balance):
    settings, profile = balance
    with contextlib.closing(Line(settings)) as other_program:
        open_device(other_program, profile, 1, ["mass"]).read()
        with pytest.raises(WireError, match="the port is busy"):
            list(scan([settings], [1]))


def test_a_missing_port_is_named(tmp_path):
    with pytest.raises(WireError, match="the port does not exist"):
        list(scan([LineSettings(str(tmp_path / "tty"))], [1]))
