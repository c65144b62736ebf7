"""The three Modbus framings, from the device's side.

They share no code with the drivers, so that a mistake on one side is not matched on the other.
"""

import re
from dataclasses import dataclass

_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){3,})\r\n")


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def _crc(body: bytes) -> bytes:
    value = 0xFFFF
    for byte in body:
        value = value >> 8 ^ _CRC_TABLE[(value ^ byte) & 0xFF]
    return value.to_bytes(2, "little")


@dataclass(frozen=True)
class Frame:
    """A checked request, which lay from `start` to `end` in what was heard."""

    start: int
    end: int
    unit: int
    pdu: bytes
    transaction: bytes = b""


def find_frame(framing: str, heard: bytes) -> Frame | None:
    """The first whole request, whatever noise comes before it."""
    return {"rtu": _find_rtu, "ascii": _find_ascii, "tcp": _find_tcp}[framing](heard)


def _find_rtu(heard: bytes) -> Frame | None:
    # Neither a pty nor a socket keeps the silence between frames, so the function gives the length.
    for start in range(len(heard) - 3):
        function = heard[start + 1]
        if 1 <= function <= 6:
            end = start + 8
        elif function in (15, 16):
            end = start + 9 + sum(heard[start + 6 : start + 7])
        elif start == 0:
            end = len(heard)
        else:
            continue
        if end <= len(heard) and _crc(heard[start : end - 2]) == heard[end - 2 : end]:
            return Frame(start, end, heard[start], heard[start + 1 : end - 2])
    return None


def _find_ascii(heard: bytes) -> Frame | None:
    for match in _ASCII_FRAME.finditer(heard):
        body = bytes.fromhex(match[1].decode())
        if sum(body) % 256 == 0:
            return Frame(match.start(), match.end(), body[0], body[1:-1])
    return None


def _find_tcp(heard: bytes) -> Frame | None:
    for start in range(len(heard) - 7):
        if heard[start + 2 : start + 5] == b"\0\0\0" and heard[start + 5] >= 2:
            end = start + 6 + heard[start + 5]
            if end > len(heard):
                return None
            pdu = heard[start + 7 : end]
            return Frame(start, end, heard[start + 6], pdu, heard[start : start + 2])
    return None


def frame_reply(framing: str, request: Frame, pdu: bytes, *, damaged: bool = False) -> bytes:
    """The reply's bytes. A `damaged` one has a bit of its data turned after it was checked."""
    body = bytes([request.unit]) + pdu
    sent = body[:-1] + bytes([body[-1] ^ 0x10]) if damaged else body
    if framing == "rtu":
        return sent + _crc(body)
    if framing == "ascii":
        return b":%s%02X\r\n" % (sent.hex().upper().encode(), -sum(body) % 256)
    # TCP has no check bytes: the nearest fault is a reply under a number that was never used.
    number = int.from_bytes(request.transaction) ^ (0x8000 if damaged else 0)
    return number.to_bytes(2) + len(sent).to_bytes(4) + sent
