"""Units as technicians type them, read by the kind of quantity expected.

The kind settles what a general parser gets wrong: `Hz` is a turn a second on a shaft, `Nm` is a
torque, `kg/cm2` is a pressure. Spellings that the table lacks go to pint.
"""

import difflib
import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from rig._errors import InputError

Reference = Literal["gauge", "absolute", "vacuum"]
_Values = TypeVar("_Values")

_G, _INCH, _FOOT, _POUND, _GALLON = 9.80665, 0.0254, 0.3048, 0.45359237, 3.785411784e-3
_LBF = _POUND * _G
_TIMES = {"s|sec": 1.0, "min": 60.0, "h|hr": 3600.0}
_VOLUMES = {"m3|cum": 1.0, "L|l|lt|ltr|dm3|litre|liter": 1e-3, "gal": _GALLON, "ft3": _FOOT**3}
_FLOWS = {
    f"{volume}/{time}": size / seconds
    for volumes, size in _VOLUMES.items()
    for volume in volumes.split("|")
    for times, seconds in _TIMES.items()
    for time in times.split("|")
}

# Kind: its SI unit, then spellings (alternatives split by |) with their size in that unit.
_KINDS: dict[str, tuple[str, dict[str, float]]] = {
    "flow": ("m^3/s", _FLOWS | {
        "lps": 1e-3, "lpm": 1e-3 / 60, "lph": 1e-3 / 3600, "gpm|usgpm": _GALLON / 60,
        "igpm": 4.54609e-3 / 60, "cmh|m3h": 1 / 3600, "m3s|cumecs": 1.0, "cfs": _FOOT**3,
        "cfm": _FOOT**3 / 60, "mL/s": 1e-6, "mL/min": 1e-6 / 60,
    }),
    "pressure": ("Pa", {
        "Pa|N/m2": 1.0, "hPa|mbar": 100.0, "kPa|kN/m2": 1e3, "MPa": 1e6, "mPa": 1e-3, "bar": 1e5,
        "psi": _LBF / _INCH**2, "kg/cm2|kgf/cm2": _G * 1e4, "atm": 101325.0,
        "mWC|mH2O|mWG|mWS|mca": _G * 1e3, "cmH2O|cmWC": _G * 10, "mmH2O|mmWC|mmWG": _G,
        "inH2O|inWC": _G * 25.4, "ftH2O|ftWC": _G * 304.8, "mmHg|torr": 133.322387415,
        "cmHg": 1333.22387415, "inHg": 133.322387415 * 25.4,
    }),
    "length": ("m", {"m": 1.0, "cm": 1e-2, "mm": 1e-3, 'in|inch|"': _INCH, "ft|feet": _FOOT}),
    "frequency": ("Hz", {"Hz": 1.0, "kHz": 1e3}),
    "speed": ("rev/s", {
        "rpm|rev/min|r/min|U/min|tr/min|1/min": 1 / 60, "rev/s|rps|r/s|Hz|1/s": 1.0,
        "rad/s": 1 / math.tau,
    }),
    "torque": ("N*m", {
        "Nm": 1.0, "kNm": 1e3, "mNm": 1e-3, "Ncm": 1e-2, "kgfm|kgm": _G, "kgfcm|kgcm": _G / 100,
        "lbfft|lbft|ftlb|ftlbf": _LBF * _FOOT, "lbfin|lbin|inlb|inlbf": _LBF * _INCH,
        "ozin": _LBF * _INCH / 16,
    }),
    "mass": ("kg", {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "lb|lbs": _POUND, "oz": _POUND / 16}),
    "force": ("N", {"N|newtons": 1.0, "kN": 1e3, "kgf|kp": _G, "lbf": _LBF}),
    "power": ("W", {
        "W|watts": 1.0, "kW": 1e3, "MW": 1e6, "mW": 1e-3, "hp|bhp": 550 * _LBF * _FOOT,
        "PS|CV": 75 * _G,
    }),
    "voltage": ("V", {"V|volts|Vdc|Vac|Vrms": 1.0, "mV": 1e-3, "kV": 1e3}),
    "current": ("A", {"A|amp|amps|Adc|Aac|Arms": 1.0, "mA": 1e-3, "uA|μA": 1e-6, "kA": 1e3}),
    "resistance": ("ohm", {"ohm|Ω": 1.0, "kohm|kΩ": 1e3}),
    "temperature": ("K", {"K": 1.0}),
    "density": ("kg/m^3", {"kg/m3": 1.0, "g/cm3|kg/L|kg/dm3": 1e3, "lb/ft3": _POUND / _FOOT**3}),
    "viscosity": ("Pa*s", {"Pas": 1.0, "mPas|cP": 1e-3}),
    "acceleration": ("m/s^2", {"m/s2": 1.0, "ft/s2": _FOOT}),
    "velocity": ("m/s", {"m/s": 1.0, "ft/s": _FOOT}),
    "volume": ("m^3", _VOLUMES),
    "energy": ("J", {"J": 1.0, "Wh": 3600.0, "kWh": 3.6e6}),
    "time": ("s", _TIMES | {"ms": 1e-3, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}),
    "angle": ("rad", {"deg|°": math.pi / 180, "rad": 1.0}),
    "count": ("count", {"count|counts|pulse|pulses": 1.0}),
    "fraction": ("1", {"%|percent": 0.01, "1|-|": 1.0}),
}  # fmt: skip
_TEMPERATURES = {"°C|degC|C|oC": (1.0, 273.15), "°F|degF|F": (5 / 9, 459.67 * 5 / 9)}
_REFERENCES: dict[str, Reference] = {
    "(g)": "gauge", "gauge": "gauge", "g": "gauge", "(a)": "absolute", "abs": "absolute",
    "a": "absolute", "vacuum": "vacuum", "vac": "vacuum",
}  # fmt: skip
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.A | re.S)
_PLAIN_UNIT = re.compile(r"[^\W\d]+(\^-?\d)?([/* ][^\W\d]+(\^-?\d)?){0,3}")


@dataclass(frozen=True)
class Unit:
    """A unit: its SI value is `number * factor + offset`."""

    text: str
    kind: str
    factor: float = 1.0
    offset: float = 0.0
    reference: Reference | None = None

    def to_si(self, number: _Values) -> _Values:
        return number * self.factor + self.offset  # type: ignore[operator, return-value]

    def from_si(self, value: _Values) -> _Values:
        return (value - self.offset) / self.factor  # type: ignore[operator, return-value]

    def show(self, value: float, figures: int = 6) -> str:
        """An SI value in this unit, as text."""
        number = float(f"{self.from_si(value):.{figures}g}") + 0.0
        return f"{number:.12g} {'' if self.text in ('1', '-') else self.text}".strip()

    def same_as(self, other: "Unit") -> bool:
        return math.isclose(self.factor, other.factor) and self.offset == other.offset


def si_unit(kind: str) -> Unit:
    """The unit that values of this kind have inside patrig."""
    return Unit(_KINDS[kind][0] if kind in _KINDS else kind, kind)


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-")
    text = re.sub(r"\*\*|[\^\s]", "", text).replace("⁄", "/")
    text = re.sub(r"[.·*⋅]?(min|s|h)-1$", r"/\1", text)  # rev.min-1, m3s-1
    text = re.sub(r"(?<=[A-Za-z])[.·*⋅-](?=[A-Za-z])", "", text)  # N.m, lb-ft
    return "1" + text if text.startswith("/") else text


@functools.cache
def _spellings(kind: str) -> dict[str, tuple[float, float]]:
    sizes = {names: (size, 0.0) for names, size in _KINDS[kind][1].items()}
    if kind == "temperature":
        sizes |= _TEMPERATURES
    return {name: size for names, size in sizes.items() for name in names.split("|")}


def _look_up(text: str, kind: str, *, any_case: bool) -> Unit | None:
    tidy, table = _tidy(text), _spellings(kind)
    endings: dict[str, Reference | None] = {"": None, **(_REFERENCES if kind == "pressure" else {})}
    for ending, reference in endings.items():
        if not tidy.lower().endswith(ending):
            continue
        stem = tidy[: len(tidy) - len(ending)]
        sizes = {table[stem]} if stem in table else set()
        if not sizes and any_case:  # "mw" fits both mW and MW, and so is refused
            sizes = {size for name, size in table.items() if name.lower() == stem.lower()}
        if len(sizes) == 1:
            return Unit(text.strip(), kind, *sizes.pop(), reference)
    return None


@functools.cache
def _pint() -> Any:
    import pint

    return pint.UnitRegistry()


def _ask_pint(text: str, kind: str) -> Unit | None:
    # pint takes a radian for 1, so it cannot be trusted with turns or with pure numbers.
    if kind in ("speed", "frequency", "angle", "count", "fraction", "temperature"):
        return None
    if not _PLAIN_UNIT.fullmatch(text):
        return None
    try:
        factor = float(_pint().Quantity(1.0, text).to(_KINDS[kind][0]).magnitude)
    except Exception:  # pint raises a dozen unrelated types for text that is not a unit
        return None
    # Far outside anything a rig measures: a slip such as "pA" for "Pa".
    return Unit(text, kind, factor) if 1e-9 < factor < 1e10 else None


def known_unit(text: str) -> Unit | None:
    """The unit of any kind that `text` spells, if it is one of the listed spellings."""
    for any_case in (False, True):
        for kind in _KINDS:
            if unit := _look_up(text, kind, any_case=any_case):
                return unit
    return None


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str, kind: str | None = None) -> Unit:
    """Read a unit. With no `kind`, an unlisted one such as "pH" is a kind of its own.

    >>> parse_unit("m³/h", "flow").to_si(36.0)
    0.01
    """
    text = text.strip()
    if kind is None:
        return known_unit(text) or Unit(text, text)
    if kind not in _KINDS:
        if text != kind:
            raise InputError(f"expected the unit {kind!r}, not {text!r}")
        return Unit(text, kind)
    if unit := _look_up(text, kind, any_case=True) or _ask_pint(text, kind):
        return unit
    usual = [names.split("|")[0] for names in _KINDS[kind][1]]
    usual = {"flow": ["m3/s", "m3/h", "L/s", "L/min", "gpm"], "temperature": ["°C", "°F", "K"]}.get(
        kind, usual[:6]
    )
    if not text:
        raise InputError(f"a unit of {kind} is missing; use one such as {', '.join(usual)}")
    if other := known_unit(text):
        raise InputError(
            f"{text!r} is a unit of {other.kind}, not of {kind}; use one such as {', '.join(usual)}"
        )
    nearest = difflib.get_close_matches(_tidy(text), _spellings(kind), n=1, cutoff=0.6)
    remedy = f"did you mean {nearest[0]!r}?" if nearest else f"use one such as {', '.join(usual)}"
    raise InputError(f"{text!r} is not a unit of {kind}; {remedy}")


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit's text. A decimal comma is accepted unless it could mark thousands.

    >>> split_quantity("1,5 bar")
    (1.5, 'bar')
    """
    match = _QUANTITY.fullmatch(re.sub("[−–]", "-", text).strip())
    if not match:
        raise InputError(f"{text!r} does not start with a number")
    digits, unit = match[1], match[2].strip()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{digits!r} is ambiguous; write {digits.replace(',', '')} "
            f"or {digits.replace(',', '.')}"
        )
    number = float(digits.replace(",", "."))
    if not math.isfinite(number) or abs(number) > 1e100:
        raise InputError(f"{text!r} is too large")
    return number, unit


def parse_quantity(text: str | float, kind: str, *, difference: bool = False) -> float:
    """Read a quantity into SI. A `difference` of 1 °C is 1 K, not 274.15 K.

    >>> round(parse_quantity("25 Hz", "speed") * 60)
    1500
    """
    number, unit_text = split_quantity(str(text))
    unit = parse_unit(unit_text, kind)
    return number * unit.factor if difference else unit.to_si(number)
