import pytest

from drivers import ModbusProfile, TextProfile

REGISTER = {"table": "input", "address": 0}
LINE = {"query": "Q", "pattern": r"(?P<value>\d+)"}


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        (REGISTER | {"sacle": 2}, "did you mean 'scale'"),
        (REGISTER | {"scale": 0}, "scale cannot be 0"),
        (REGISTER | {"count": 2}, "count is for coils"),
        (REGISTER | {"address": 65535, "type": "float32"}, "past address 65535"),
    ],
)
def test_a_bad_register_is_explained(reading, message):
    with pytest.raises(ValueError, match=message):
        ModbusProfile(protocol="modbus", readings={"x": reading})


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ({"readings": {"x": LINE | {"pattern": "("}}}, "not a regular expression"),
        ({"readings": {"x": LINE | {"pattern": r"\d+"}}}, "needs a group"),
        ({"readings": {"x": LINE | {"example": "none"}}}, "does not match its pattern"),
        ({"readings": {"x": LINE | {"query": "{unit}Q"}}}, "can be filled in"),
        ({"settings": {"x": {"command": "S{value}", "query": "S?"}}}, "go together"),
        ({"readings": {"mass": LINE}, "watchdog": {"every": 1, "read": "mas"}}, "mean 'mass'"),
    ],
)
def test_a_bad_text_profile_is_explained(profile, message):
    with pytest.raises(ValueError, match=message):
        TextProfile(protocol="text", **profile)
