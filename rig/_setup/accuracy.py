"""Accuracies and toleranced quantities, as data sheets write them."""

import re
from dataclasses import dataclass

from rig._errors import InputError
from rig._setup.units import parse_quantity, parse_unit, split_quantity

_PLUS_MINUS = re.compile(r"±|\+/?-")
_PLUS = re.compile(r"(?<![0-9][eE])\+")
_OF_READING = re.compile(r"%\s*(of\s+)?(reading|rdg|rd|rate|value|measured value|o\.?r\.?)", re.I)
_OF_SPAN = re.compile(r"%\s*(of\s+)?(span|range)", re.I)
_OF_FULL_SCALE = re.compile(r"%\s*(of\s+)?(full[ -]scale|f\.?s\.?[do]?)", re.I)


@dataclass(frozen=True)
class Toleranced:
    """A value in SI and the half-width of its 95 % interval."""

    value: float
    interval: float = 0.0


def parse_toleranced(text: str | float, kind: str) -> Toleranced:
    """Read "250 mm ± 0.1 mm", "250 ± 0.1 mm" or "250 mm ± 0.04 %".

    On a fraction, a percentage is in points.

    >>> parse_toleranced("80 % ± 1.5 %", "fraction")
    Toleranced(value=0.8, interval=0.015)
    """
    first, *rest = _PLUS_MINUS.split(str(text))
    if not rest:
        return Toleranced(parse_quantity(first, kind))
    if len(rest) > 1:
        raise InputError(f"{text!r} has more than one ±")
    (number, unit), (width, width_unit) = split_quantity(first), split_quantity(rest[0])
    if width < 0:
        raise InputError(f"the interval in {text!r} is negative")
    if width_unit == "%" and kind != "fraction":
        value = parse_unit(unit, kind).to_si(number)
        return Toleranced(value, abs(value) * width / 100)
    if kind == "fraction" and not unit and width_unit and number <= 1:
        raise InputError(f"{text!r} is ambiguous; write both parts with % or both without")
    return Toleranced(
        parse_unit(unit or width_unit, kind).to_si(number),
        width * parse_unit(width_unit or unit, kind).factor,
    )


def parse_accuracy(
    text: str, kind: str, limits: tuple[float, float] | None = None
) -> tuple[float, float]:
    """Read a sum of terms into (fraction of the reading, fixed part in SI).

    >>> parse_accuracy("±(0.5 % of reading + 0.25 % of span)", "pressure", (0.0, 4e5))
    (0.005, 1000.0)
    """
    bare = _PLUS_MINUS.sub("+", text).strip().removeprefix("+").strip()
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    relative = fixed = 0.0
    for term in _PLUS.split(bare):
        number, unit = split_quantity(term)
        if number < 0:
            raise InputError(f"the accuracy {term.strip()!r} is negative")
        if _OF_READING.fullmatch(unit):
            relative += number / 100
        elif _OF_SPAN.fullmatch(unit) or _OF_FULL_SCALE.fullmatch(unit):
            if limits is None:
                raise InputError(f"{term.strip()!r} needs the channel's range = [low, high]")
            low, high = limits
            base = abs(high - low) if _OF_SPAN.fullmatch(unit) else max(abs(low), abs(high))
            fixed += base * number / 100
        elif unit.startswith("%") and kind != "fraction":
            raise InputError(
                f"{term.strip()!r} does not say of what; write "
                f"'{number:g} % of reading', '{number:g} % of span' or '{number:g} % of full scale'"
            )
        else:
            fixed += parse_quantity(term, kind, difference=True)
    return relative, fixed
