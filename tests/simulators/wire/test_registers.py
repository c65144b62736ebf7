"""What a simulated Modbus device holds, seen as bytes."""

import math

import pytest

from drivers import ModbusProfile
from simulators._wire import Sensed, SimulatedDevice


@pytest.fixture
def ask(serve):
    """Serves a profile as unit 1, and gives a function from a request's PDU to the reply's."""

    def start(wired=None, callbacks=None, fed=lambda: None, **tables):
        profile = ModbusProfile(protocol="modbus", **tables)
        _, line = serve(SimulatedDevice("d", profile, 1, wired or {}, callbacks or {}, fed))

        def transact(pdu, unit=1):
            body = bytes([unit]) + bytes.fromhex(pdu)
            request = b"\x12\x34" + len(body).to_bytes(4) + body
            reply = line.exchange(request, lambda heard: heard, None)
            assert reply[:7] == b"\x12\x34" + (len(reply) - 6).to_bytes(4) + body[:1]
            return reply[7:].hex(" ").upper()

        return transact

    return start


def holding(address, **more):
    return {"table": "holding", "address": address, **more}


@pytest.mark.parametrize(
    ("spec", "value", "data"),
    [
        ({"scale": 0.1, "offset": -40}, 20, "02 58"),
        ({}, 70000, "FF FF"),
        ({}, -1, "00 00"),
        ({"type": "int16"}, -1e6, "80 00"),
        ({"type": "int16", "invalid": [32000, -32000]}, 1e6, "7D 00"),
        ({"type": "int16", "invalid": [32000, -32000]}, -1e6, "83 00"),
        ({"type": "int16", "invalid": [32000]}, math.nan, "7D 00"),
        ({"type": "float16"}, -1e6, "FC 00"),
        ({"wraps_at": 65536}, 65536 + 258, "01 02"),
        ({"wraps_at": 65536}, 65535.7, "00 00"),
        ({"wraps_at": 100, "scale": 0.1}, 101.5, "00 0F"),
    ],
)
def test_a_value_is_coded_saturated_or_wrapped(ask, spec, value, data):
    transact = ask({"x": Sensed(lambda: value, 100)}, readings={"x": holding(0, **spec)})
    assert transact("03 0000 0001") == f"03 02 {data}"


@pytest.mark.parametrize(("full_scale", "data"), [(30, "03 30 39"), (1000, "01 00 7B")])
def test_the_decimals_fit_the_full_scale(ask, full_scale, data):
    spec = holding(1, type="int16", decimals={"address": 0})
    transact = ask({"x": Sensed(lambda: 12.345, full_scale)}, readings={"x": spec})
    assert transact("03 0000 0002") == f"03 04 00 {data}"


def test_status_and_unit_registers_suit_the_wired_reading(ask):
    units = {"address": 2, "codes": {4: "mV", 9: "mA"}}
    readings = {
        name: holding(0, unit=name, unit_register=units, status=[{"address": 1, "good": [good]}])
        for name, good in (("mV", 1), ("mA", 3))
    }
    transact = ask({"mA": Sensed(lambda: 7, 20)}, readings=readings)
    assert transact("03 0000 0003") == "03 06 00 07 00 03 00 09"


@pytest.mark.parametrize(
    ("asked", "reply"),
    [
        ("03 0000 0004", "03 08 00 00 00 00 00 00 00 00"),
        ("03 0003 0002", "83 02"),
        ("04 0000 0001", "84 02"),
        ("03 0000 0005", "83 03"),
        ("03 0000 0000", "83 03"),
        ("06 0000 0001", "86 02"),
        ("10 0000 0002 02 0001", "90 03"),
        ("05 0000 5500", "85 03"),
        ("03 00", "83 03"),
        ("11", "91 01"),
    ],
)
def test_gaps_are_served_and_the_rest_refused(ask, asked, reply):
    readings = {str(address): holding(address) for address in (0, 3, 7)}
    assert ask(readings=readings, max_gap=2, max_registers=4)(asked) == reply


def test_an_absent_unit_gets_the_gateways_exception(ask):
    assert ask(readings={"x": holding(0)})("03 0000 0001", unit=2) == "83 0B"


def test_a_sensor_is_read_once_by_each_request_that_covers_it(ask):
    values = iter(range(1, 9))
    readings = {"x": holding(0, type="uint32"), "y": holding(2)}
    transact = ask({"x": Sensed(lambda: next(values), 9)}, readings=readings)
    replies = [transact(pdu) for pdu in ("03 0000 0003", "03 0002 0001", "03 0001 0001")]
    assert replies == ["03 06 00 00 00 01 00 00", "03 02 00 00", "03 02 00 02"]


def test_only_the_wired_setting_of_a_shared_register_is_called(ask):
    received = []
    settings = {"mA": holding(0, scale=0.001), "float": holding(1, type="float32"), "V": holding(0)}
    transact = ask(callbacks=dict.fromkeys(("mA", "float"), received.append), settings=settings)
    assert transact("10 0000 0003 06 10FE 3DCC CCCD") == "10 00 00 00 03"
    assert received == [4.35, 0.1]


@pytest.mark.parametrize(
    ("watchdog", "meals"), [({"rewrite": "s"}, [0, 0, 1]), ({"read": "x"}, [1, 2, 3])]
)
def test_what_feeds_the_watchdog(ask, watchdog, meals):
    fed, seen = [], []
    transact = ask(
        fed=lambda: fed.append(1),
        readings={"x": holding(0)},
        settings={"s": holding(1), "other": holding(2)},
        watchdog={"every": 1} | watchdog,
    )
    for pdu in ("03 0000 0001", "06 0002 0001", "06 0001 0001"):
        transact(pdu)
        seen.append(len(fed))
    assert seen == meals
