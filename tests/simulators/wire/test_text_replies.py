"""Replies made from a text profile's examples, or from its patterns alone."""

import math

import pytest

from drivers import LineSettings, TextProfile, open_device
from simulators._wire import BusServer, Sensed, SimulatedDevice


def instrument(values, full_scale=100, callbacks=None, fed=lambda: None, **tables):
    wired = {name: Sensed(float(value).__float__, full_scale) for name, value in values.items()}
    profile = TextProfile(protocol="text", **tables)
    return SimulatedDevice("d", profile, 10, wired, callbacks or {}, fed)


def say(line, request):
    return line.exchange(request, lambda heard: heard if heard.endswith(b"\n") else None, None)


@pytest.mark.parametrize("value", [-12.375, 0, 99.5])
@pytest.mark.parametrize(
    "pattern",
    [
        r"^(ST|US),(?P<value>[-+][0-9.]+) +kg$",
        r"(?P<value>.*)",
        r"^\x02(?P<value>\S+)\x03$",
        r"^W:\s*(?P<x>-?\d+(?:\.\d+)?)\s*(?P<unit>\w+)$",
        r"^(?P<value>[-+]\d\.\d{5}e[-+]\d\d)$",
        r"^(?P<value>[-+]\d{3},\d{3});OK$",
        r"^N(?P<value>[- 0-9.]{9})$",
        r"^(?P<negative>-)?(?P<value>\d+\.\d+)$",
        r"^(?P<value>\d+\.\d+) (?:(?P<negative>CCW)|CW)$",
        r"^(?P<value>\d+\.\d+)(?:R|(?P<negative>L))$",
        r"(?<=T=)(?P<value>[-0-9.]+)(?= kg)",
        r"(?i)^(['\"])(?P<value>[^'\"]+)\1$",
    ],
)
def test_a_reply_is_derived_from_the_pattern(serve, pattern, value):
    device = instrument(
        {"x": value}, readings={"x": {"query": "Q", "pattern": pattern, "unit": "kg"}}
    )
    reading = open_device(serve(device)[1], device.profile).read()["x"]
    assert reading.value == value
    assert reading.unit == ("kg" if "<unit>" in pattern else None)


BALANCE = {"pattern": r"^ST,(?P<value>[-+][0-9.]{8}) kg$", "example": "ST,+0001.234 kg"}
DIGITS = {"pattern": r"^(?P<value>\d{4})$"}
COUNTER = {"pattern": "^>(?P<value>[0-9A-F]{4})$", "base": 16, "wraps_at": 65536}
METER = {"pattern": r"^(?P<value>[-+]\d\.\d{3}E[-+]\d\d)$", "overload": 9e37}


@pytest.mark.parametrize(
    ("spec", "faults", "full_scale", "value", "reply"),
    [
        (BALANCE, {}, 5000, -123.45, b"ST,-0123.450 kg"),
        (BALANCE, {}, 50, 1.23456, b"ST,+001.2346 kg"),
        (BALANCE, {}, 50, 5000, b"ST,+999.9999 kg"),
        (BALANCE, {"^OL$": "over_range"}, 50, 5000, b"OL"),
        (BALANCE, {"^BUSY$": "invalid"}, 50, math.nan, b"BUSY"),
        (DIGITS | {"scale": 0.1, "offset": -40}, {}, 100, 20, b"0600"),
        (DIGITS, {}, 1e6, 12345, b"9999"),
        (DIGITS, {}, 100, -5, b"0000"),
        (DIGITS | {"invalid": [8888]}, {}, 100, -5, b"8888"),
        (COUNTER, {}, 1e9, 65536 + 766, b">02FE"),
        (METER, {}, 100, 0.00123, b"+1.230E-03"),
        (METER, {}, 100, math.inf, b"+9.900E+37"),
    ],
)
def test_the_exact_reply(serve, spec, faults, full_scale, value, reply):
    readings = {"x": spec | {"query": "#{address:02X}"}}
    _, line = serve(instrument({"x": value}, full_scale, readings=readings, faults=faults))
    assert say(line, b"#0A\r\n") == reply + b"\r\n"


@pytest.mark.parametrize(
    "patterns",
    [
        [r"^(?P<u>[-0-9.]+),(?P<i>[-0-9.]+)$"] * 2,
        [r"^U=(?P<value>[-0-9.]+)", r"I=(?P<value>[-0-9.]+)$"],
        [r"^(?P<value>[^,]+),", r"^[^,]+,(?P<value>[^,]+)$"],
    ],
)
def test_several_values_in_one_reply(serve, patterns):
    values = {"u": 48.25, "i": -3.5}
    readings = {n: {"query": "M?", "pattern": p} for n, p in zip(values, patterns, strict=True)}
    device = instrument(values, readings=readings)
    found = open_device(serve(device)[1], device.profile).read()
    assert {name: reading.value for name, reading in found.items()} == values


def test_a_request_with_a_bad_checksum_is_ignored(serve):
    spec = {"query": "#05", "pattern": r"^>(?P<value>[-+]\d\.\d{4})$"}
    profile = TextProfile(protocol="text", readings={"x": spec}, checksum="sum8")
    values = [3.5671, 0.0]
    _, line = serve(SimulatedDevice("d", profile, 5, {"x": Sensed(lambda: values.pop(0), 5)}, {}))
    assert say(line, b"#0589\r\n#0588\r\n") == b">+3.56719D\r\n"
    assert values == [0.0]


def test_a_pattern_that_gives_no_reply_asks_for_an_example():
    pattern = r"^(?=.*SN4711)(?=.*OK)(?P<value>\d+\.\d+) .{12}$"
    with pytest.raises(ValueError, match=r"d: .* pattern of x.*example"):
        BusServer(
            [instrument({"x": 1}, readings={"x": {"pattern": pattern}})], LineSettings("COM1")
        )


def test_settings_are_acknowledged_called_and_read_back(serve):
    received, meals = [], []
    settings = {
        "level": {"command": "L{value}", "query": "L?", "pattern": r"^(?P<value>[-0-9.]{7})$"},
        "limit": {"command": "L1={value:04X}", "reply": r"^!\d\d$"},
        "mode": {"command": "M {value}", "reply": "^OK", "words": {0: "CC", 1: "CV"}},
    }
    simulated = instrument(
        {}, callbacks=dict.fromkeys(settings, received.append), fed=lambda: meals.append(1),
        settings=settings, watchdog={"every": 1, "send": "~**"},
    )  # fmt: skip
    device = open_device(serve(simulated)[1], simulated.profile, 10)
    device.feed_watchdog()
    for name, value in (("level", 1.25), ("level", -1234.5), ("limit", 766), ("mode", 1)):
        device.write(name, value)
        device.confirm(name)
    assert (received, meals) == ([1.25, -1234.5, 766, 1], [1])
