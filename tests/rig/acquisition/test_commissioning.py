"""`check`, `scan`, `record` and `simulate` against software that shares no code with patrig."""

import contextlib
import re
import shutil
import struct
import subprocess
import sys
import time

import h5py
import pytest
from modbus_tk import defines, modbus_tcp

import rig

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:modbus_tk")


@pytest.fixture
def serve(free_port):
    """A modbus-tk server, given for each unit its (table, first address, words)."""
    server = modbus_tcp.TcpServer(port=free_port, address="127.0.0.1", timeout_in_sec=0.1)

    def start(units):
        for unit, blocks in units.items():
            slave = server.add_slave(unit)
            for number, (table, address, words) in enumerate(blocks):
                slave.add_block(str(number), table, address, len(words))
                slave.set_values(str(number), address, words)
        server.start()
        while not server._sockets:
            time.sleep(0.01)
        return f"tcp://127.0.0.1:{free_port}"

    yield start
    server.stop()
    for connection in server._sockets:
        connection.close()


def words(number):
    return list(struct.unpack(">2H", struct.pack(">f", number)))


def bench(flow=None, at=3002, microamps=12_000, meter=1):
    inputs = [(defines.ANALOG_INPUTS, 0, [microamps] * 2), (defines.HOLDING_REGISTERS, 0x1000, [3])]
    return {meter: [(defines.HOLDING_REGISTERS, at, flow or words(0.0253))], 5: inputs}


def at(port):
    return "rtu+tcp://127.0.0.1:1", port, "50 ms", "2 s"


def test_the_example_rig_records_the_right_values(serve, shared, tmp_path, spawn):
    registers = [*words(90.0)[::-1], 12_000, 0, 11_000, 20_000, 1100]
    port = serve({1: [(defines.ANALOG_INPUTS, 0, registers)]})
    shutil.copy(shared("examples/modbus-profile.toml"), tmp_path)
    text = shared("examples/rig.toml").read_text().replace('"/dev/ttyUSB0"', f'"{port}"')
    (tmp_path / "rig.toml").write_text(text.replace("200 ms", "5 s"))
    process = spawn("record", "rig.toml", "--duration", "1s", "--out", "run.h5")
    process.communicate("-0,5\n")
    assert process.returncode == 0
    expected = {"flow": 0.025, "inlet_pressure": 137895.146, "outlet_pressure": -3447.379}
    with h5py.File(tmp_path / "run.h5") as file:
        for name, value in (expected | {"speed": 1100 / 60, "voltage": 200, "current": 11}).items():
            assert set(file[f"channels/{name}/quality"]) == {0}
            assert file[f"channels/{name}/value"][:] == pytest.approx(value)


def test_a_run_opens_with_plain_h5py_and_reduces_alone(serve, small, tmp_path):
    rig.record(small(*at(serve(bench()))), tmp_path / "a" / "run.h5", 0.5, operator="Rig bay")
    (tmp_path / "rig.toml").unlink()
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["run.h5"]
    with h5py.File(tmp_path / "a" / "run.h5") as file:
        names = ("format", "format_version", "status", "simulated", "operator")
        assert [file.attrs[n] for n in names] == ["patrig-run", 1, "complete", False, "Rig bay"]
        pressure = file["channels/inlet_pressure"]
        assert [pressure[n].attrs["units"] for n in ("time", "raw", "value")] == ["s", "mA", "Pa"]
        assert (pressure["raw"][0], pressure["value"][0]) == pytest.approx((12, 2e5))
    assert rig.reduce(tmp_path / "a" / "run.h5").points[0]["flow"].value == pytest.approx(0.0253)


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        (bench(flow=words(0.0253)[::-1]), 'order = "CDAB" would give 25.3 L/s'),
        (bench(at=3001), "address 3001 (manuals often count from 1) would give 25.3 L/s"),
        (bench(microamps=0), "loop is open"),
    ],
)
def test_check_names_the_likely_cause(serve, small, patrig, units, cause):
    small(*at(serve(units)))
    checked = patrig("check", "rig.toml")
    assert checked.code == 1
    assert cause in checked.out


def test_check_finds_a_device_at_the_next_address(small):
    with rig.Simulation(small("address = 1", "address = 2")) as simulation:
        port = simulation.ports["line"].port
        findings = rig.check_rig(small("rtu+tcp://127.0.0.1:1", port, "50 ms", "400 ms")).findings
    assert "a device answers at address 2, not 1" in findings[0].problem
    assert findings[1].problem is None


def test_check_says_when_the_baud_rate_cannot_carry_the_rates(rig_from):
    assert rig.check_rig("dc-generator", simulate=True).warnings == []
    slow = rig.check_rig(rig_from("dc-generator", "19200", "2400"), simulate=True)
    assert "of what 2400 baud can carry" in slow.warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs ptys")
def test_check_tells_a_busy_port_from_a_missing_one(small, tmp_path):
    import serial

    serial_rig = small("rtu+tcp://127.0.0.1:1", str(tmp_path / "tty"))
    assert "does not exist" in rig.check_rig(serial_rig).findings[0].problem
    with rig.Simulation(serial_rig) as simulation:
        port = simulation.ports["line"].port
        with serial.Serial(port, exclusive=True):
            assert "busy" in rig.check_rig(small("rtu+tcp://127.0.0.1:1", port)).findings[0].problem


def test_scan_lists_the_devices(small, patrig):
    with rig.Simulation(small()) as simulation:
        port = simulation.ports["line"].port
        found = patrig("scan", port, "--addresses", "1,4-5", "--timeout", "1s")
    assert re.findall(r"Modbus RTU +(\d+)", found.out) == ["1", "5"]


@pytest.mark.parametrize("rate", ["10 Hz", "0.1 Hz"])
def test_recording_a_dead_rig_seals_the_run_and_fails(small, patrig, free_port, tmp_path, rate):
    text = small("127.0.0.1:1", f"127.0.0.1:{free_port}").document.text
    slowed, count = re.subn(r'rate = "[^"]*"', f'rate = "{rate}"', text)
    assert count
    (tmp_path / "rig.toml").write_text(slowed, "utf-8")
    done = patrig("record", "rig.toml", "--duration", "0.5s", "--out", "run.h5")
    assert done.code == 1
    assert "nothing listens" in done.err
    assert rig.reduce("run.h5").rows()[0]["flow_m3_s"] is None


@contextlib.contextmanager
def simulated(spawn, loaded, port):
    process = spawn("simulate", loaded.document.place, "--rig-out", "served.toml")
    yield next(m[0] for line in process.stdout if (m := re.search(port, line)))
    process.terminate()
    assert process.wait() == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs ptys")
def test_minimalmodbus_reads_a_simulated_rig(small, spawn, tmp_path):
    import minimalmodbus

    loaded = small("rtu+tcp://127.0.0.1:1", "COM3")
    with simulated(spawn, loaded, r"/\S+") as port:
        meter = minimalmodbus.Instrument(port, 1)
        with meter.serial:
            meter.serial.timeout = 5
            assert meter.read_float(3002) == pytest.approx(
                rig.Simulation(loaded).truth()["flow"], rel=0.03
            )
        assert rig.record(tmp_path / "served.toml", tmp_path / "run.h5", 0.2).header.simulated


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
def test_mbpoll_reads_a_simulated_rig(small, spawn):
    loaded = small("rtu+tcp", "tcp")
    with simulated(spawn, loaded, r"(?<=127.0.0.1:)\d+") as port:
        command = f"mbpoll -1 -0 -B -o 5 -t 4:float -r 3002 -p {port} 127.0.0.1".split()
        flow = float(subprocess.check_output(command, text=True).split("[3002]:")[1])
    assert flow == pytest.approx(rig.Simulation(loaded).truth()["flow"], rel=0.03)
