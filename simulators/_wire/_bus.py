"""All the devices on one bus: whose turn each request is, whatever its protocol."""

import re
from collections.abc import Iterable

from drivers import TextProfile
from simulators._wire._device import SimulatedDevice, join_twins
from simulators._wire._faults import Turn
from simulators._wire._framing import find_frame
from simulators._wire._modbus import ModbusDevices
from simulators._wire._text import TextInstrument

_NOBODY = Turn(None, False, lambda fault: b"")


class Bus:
    def __init__(self, devices: Iterable[SimulatedDevice], framing: str) -> None:
        by_name = join_twins(devices)
        self.names = {name: device.name for name, device in by_name.items()}
        distinct = [device for name, device in by_name.items() if name == device.name]
        self._framing = framing
        self._modbus = ModbusDevices(distinct, framing)
        self._text = [
            TextInstrument(device, device.profile)
            for device in distinct
            if isinstance(device.profile, TextProfile)
        ]
        ends = sorted({text.terminator for text in self._text}, key=len, reverse=True)
        self._line_end = re.compile(b"|".join(map(re.escape, ends))) if ends else None
        self.streams = [turn for text in self._text if (turn := text.stream())]

    def next_request(self, heard: bytes) -> tuple[int, Turn] | None:
        """Where the first whole request in `heard` ends, and whose turn it is."""
        frame = find_frame(self._framing, heard) if self._modbus else None
        end = self._line_end.search(heard) if self._line_end else None
        if frame and (end is None or frame.start < end.end()):
            return frame.end, self._modbus.turn(frame)
        if end is None:
            return None
        line = heard[: end.start()].strip(b"\r\n")
        turns = (text.turn(line) for text in self._text)
        return end.end(), next(filter(None, turns), _NOBODY)
