"""Does a line that misbehaves ever get a wrong value logged as good?

No two values that the devices send are alike, so a reply taken for another request's shows.
"""

import itertools
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from drivers import Line, LineSettings, ModbusProfile, Quality, TextProfile, open_device
from simulators._wire import BusServer, Sensed, SimulatedDevice

# Long enough that a busy computer does not make a reply more than three time-outs late.
_TIMEOUT = 0.15
_LINES_OF_A_KIND = 4
_ADDRESSES = (1, 2)

# Each profile has two readings whose replies look the same.
_MODBUS = ModbusProfile.model_validate({
    "protocol": "modbus",
    "readings": {
        "a": {"table": "holding", "address": 100, "type": "float32"},
        "b": {"table": "holding", "address": 200, "type": "int32", "invalid": [2**31 - 1]},
    },
})  # fmt: skip
_TEXT = TextProfile.model_validate({
    "protocol": "text",
    "readings": {
        "a": {"query": "{address}:A?", "pattern": r"^(?P<value>[-+]\d+\.\d+)$"},
        "b": {"query": "{address}:B?", "pattern": r"^(?P<value>[-+]\d+\.\d+)$"},
    },
})  # fmt: skip
_KINDS: list[tuple[ModbusProfile | TextProfile, str]] = [
    (_MODBUS, "serial"),
    (_MODBUS, "rtu+tcp://127.0.0.1:4001"),
    (_MODBUS, "ascii+tcp://127.0.0.1:4001"),
    (_MODBUS, "tcp://127.0.0.1:502"),
    (_TEXT, "serial"),
    (_TEXT.model_copy(update={"checksum": "sum8"}), "serial"),
]


def _one_line(number: int, transactions: int, share: float, seed: int) -> Counter[str]:
    profile, port = _KINDS[number % len(_KINDS)]
    settings = LineSettings(port, baudrate=115200, timeout=_TIMEOUT, untimed=True)
    serial_numbers = itertools.count(1)
    sent: dict[tuple[int, str], float] = {}

    def sensor(address: int, name: str) -> Sensed:
        def read() -> float:
            sent[address, name] = value = float(next(serial_numbers))
            return value

        return Sensed(read, full_scale=transactions)

    devices = [
        SimulatedDevice(str(at), profile, at, {n: sensor(at, n) for n in profile.readings}, {})
        for at in _ADDRESSES
    ]
    tally: Counter[str] = Counter()
    with BusServer(devices, settings, seed=seed) as server:
        server.misbehave(share)
        line = Line(server.settings)
        polled = [
            (address, name, open_device(line, profile, address, [name]))
            for address, name in itertools.product(_ADDRESSES, profile.readings)
        ]
        for address, name, device in itertools.islice(itertools.cycle(polled), transactions):
            sent.clear()
            reading = device.read()[name]
            if reading.quality is Quality.GOOD:
                tally["good" if reading.value == sent.get((address, name)) else "wrong"] += 1
                continue
            tally["failed"] += 1
            if reading.quality is Quality.NO_CONNECTION:
                time.sleep(2.5 * _TIMEOUT)  # or reads of a missing port would pad the count
        line.close()
        tally["faults"] = server.faults_given.total()
    return tally


def campaign(transactions: int = 100_000, share: float = 0.05, seed: int = 0) -> dict[str, int]:
    """Count the faults, and the reads that were good, failed, or wrong but given as good."""
    lines = len(_KINDS) * _LINES_OF_A_KIND
    with ThreadPoolExecutor(lines) as pool:
        jobs = [
            pool.submit(_one_line, n, len(range(n, transactions, lines)), share, seed * lines + n)
            for n in range(lines)
        ]
    tally = sum((job.result() for job in jobs), Counter[str]())
    counts = {name: tally[name] for name in ("faults", "good", "failed", "wrong")}
    return {"transactions": counts["good"] + counts["failed"] + counts["wrong"], **counts}
