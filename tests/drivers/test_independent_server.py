"""The Modbus driver against modbus-tk, which shares no code with it or with the simulators."""

import pytest
from modbus_tk import defines, modbus, modbus_rtu, modbus_tcp

from drivers import ModbusProfile, Quality, WireError, open_device

# Each value with its bytes, most significant first.
VALUES = {
    "int16": (-12345, "CFC7"),
    "uint16": (54321, "D431"),
    "int32": (-123456789, "F8A432EB"),
    "uint32": (0xDEADBEEF, "DEADBEEF"),
    "int64": (-0x0001020304050608, "FFFEFDFCFBFAF9F8"),
    "uint64": (0x8102030405060800, "8102030405060800"),
    "float16": (-1.5009765625, "BE01"),
    "float32": (3.1415927410125732, "40490FDB"),
    "float64": (3.141592653589793, "400921FB54442D18"),
}
# The place of each byte on the wire, for values of two, four and eight bytes.
ORDERS = {
    "ABCD": ("01", "0123", "01234567"),
    "BADC": ("10", "1032", "10325476"),
    "CDAB": ("01", "2301", "67452301"),
    "DCBA": ("10", "3210", "76543210"),
}


def words_of(kind, order):
    data = bytes.fromhex(VALUES[kind][1])
    places = next(places for places in ORDERS[order] if len(places) == len(data))
    sent = bytes(data[int(place)] for place in places)
    return tuple(int.from_bytes(sent[at : at + 2]) for at in range(0, len(sent), 2))


@pytest.fixture(params=["tcp", "rtu+tcp"])
def bench(request, peer):
    bank = modbus.Databank()
    unit = bank.add_slave(7)
    unit.add_block("input", defines.ANALOG_INPUTS, 0, 200)
    unit.add_block("holding", defines.HOLDING_REGISTERS, 0, 200)
    unit.add_block("coil", defines.COILS, 0, 40)
    unit.add_block("discrete", defines.DISCRETE_INPUTS, 0, 40)
    query = modbus_tcp.TcpQuery if request.param == "tcp" else modbus_rtu.RtuQuery
    requests = []

    def converse(client):
        while frame := client.recv(512):
            requests.append(frame)
            client.sendall(bank.handle_request(query(), frame))

    line = peer(converse, request.param)
    return unit, lambda **p: open_device(line, ModbusProfile(protocol="modbus", **p), 7), requests


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("kind", VALUES)
def test_every_type_and_order_is_read_and_written(bench, kind, order):
    unit, device_with, _ = bench
    value, words = VALUES[kind][0], words_of(kind, order)
    spec = {"address": 10, "type": kind, "order": order}
    device = device_with(
        readings={"x": spec | {"table": "input"}}, settings={"x": spec | {"table": "holding"}}
    )
    unit.set_values("input", 10, words)
    assert device.read()["x"].value == value
    device.write("x", value)
    device.confirm("x")
    assert unit.get_values("holding", 9, len(words) + 2) == (0, *words, 0)


def test_bits_are_read_and_written_lowest_first(bench):
    unit, device_with, _ = bench
    device = device_with(
        readings={"x": {"table": "discrete", "address": 3, "count": 10}},
        settings={
            "bank": {"table": "coil", "address": 2, "count": 10},
            "one": {"table": "coil", "address": 12},
        },
    )
    unit.set_values("discrete", 3, [1, 1, 0, 0, 0, 0, 0, 0, 0, 1])
    assert device.read()["x"].value == 515
    for setting, value in (("bank", 0b0100000110), ("one", 1)):
        device.write(setting, value)
        device.confirm(setting)
    assert unit.get_values("coil", 2, 11) == (0, 1, 1, 0, 0, 0, 0, 0, 1, 0, 1)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [({}, 2), ({"max_gap": 2}, 1), ({"max_gap": 1}, 2), ({"max_registers": 3, "max_gap": 9}, 3)],
)
def test_neighbours_share_a_request_within_the_limits(bench, limits, expected):
    unit, device_with, requests = bench
    readings = {str(at): {"table": "input", "address": at, "type": "uint32"} for at in (0, 2, 6)}
    unit.set_values("input", 0, [0, 1, 0, 2, 9, 9, 0, 3])
    values = [reading.value for reading in device_with(readings=readings, **limits).read().values()]
    assert (values, len(requests)) == ([1, 2, 3], expected)


def test_a_refused_register_spoils_only_its_own_reading(bench):
    _, device_with, _ = bench
    readings = device_with(
        readings={"a": {"table": "holding", "address": 900}, "b": {"table": "input", "address": 0}}
    ).read()
    assert (readings["a"].quality, readings["b"].quality) == (Quality.REFUSED, Quality.GOOD)
    assert "no such register" in readings["a"].cause


def test_a_value_that_the_device_did_not_keep_is_not_confirmed(bench):
    unit, device_with, _ = bench
    device = device_with(settings={"f": {"table": "holding", "address": 0, "scale": 0.01}})
    device.write("f", 60)
    unit.set_values("holding", 0, [5000])
    with pytest.raises(WireError, match="wrote 60, but the device holds 50"):
        device.confirm("f")


@pytest.mark.parametrize(
    ("kind", "value"),
    [("uint16", -1), ("int16", 40000), ("float32", 1e39), ("float32", float("nan"))],
)
def test_a_value_that_does_not_fit_is_never_sent(bench, kind, value):
    _, device_with, requests = bench
    device = device_with(settings={"x": {"table": "holding", "address": 0, "type": kind}})
    device.write("x", 1)
    with pytest.raises(WireError) as raised:
        device.write("x", value)
    assert (raised.value.quality, len(requests)) == (Quality.INVALID, 1)
