"""A sweep laid out for one rig: who sets it, its values, and the order in which sweeps nest."""

import difflib
import math
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from rig._errors import InputError
from rig._sequences.sequence import (
    SpanSection,
    SweepSection,
)
from rig._setup.constants import CHANGEABLE
from rig._setup.files import key
from rig._setup.rig import Rig
from rig._setup.units import Unit, parse_quantity, parse_unit, split_quantity

MOST_POINTS = 100_000
_DIAMETERS = dict.fromkeys(("orifice", "plate"), "orifice_bore")
_DIAMETERS |= dict.fromkeys(("impel", "trim", "runner"), "impeller_diameter")


@dataclass(frozen=True)
class Sweep:
    """Values are in SI, or are text where `unit` is None."""

    name: str
    by: Literal["output", "loop", "operator"]
    unit: Unit | None
    values: tuple[float | str, ...]
    ask: str = ""
    stop: bool = True
    order: str = "listed"

    def show(self, value: float | str) -> str:
        return self.unit.show(value) if self.unit and not isinstance(value, str) else str(value)


def make_sweep(rig: Rig, spec: SweepSection, earlier: list[Sweep]) -> Sweep:
    with key("set"):
        by = _who_sets(rig, spec)
        for other in earlier:
            if _moved_by(rig, other.name, other.by) == _moved_by(rig, spec.set, by):
                raise InputError(f"{_moved_by(rig, spec.set, by)} is already set by {other.name}")
    with key("values"):
        unit = _unit(rig, spec)
        values = _values(rig, spec, unit)
        for value in values:
            check_set_point(rig, spec.set, value)
    ask = spec.ask or f"Set {spec.set.replace('_', ' ')} to {{value}}"
    stop = spec.set not in rig.channels if spec.stop is None else spec.stop
    with key("stop"):
        if not stop and spec.set in (*CHANGEABLE, "blades"):
            raise InputError("cannot be false: that change means opening the machine or the pipe")
    return Sweep(spec.set, by, unit, values, ask, stop, spec.order)


def _moved_by(rig: Rig, name: str, by: str) -> str:
    return rig.controls[name].output if by == "loop" else name


def _who_sets(rig: Rig, spec: SweepSection) -> Literal["output", "loop", "operator"]:
    name = spec.set
    if name in rig.outputs:
        if spec.ask:
            raise InputError(f"{name} is an output, so there is nothing to ask; remove ask")
        return "output"
    first = spec.values.to if isinstance(spec.values, SpanSection) else spec.values[0]
    if name not in CHANGEABLE and re.search(r"\d *(mm|cm|m|in)$", first):
        for word, meant in _DIAMETERS.items():
            if word in name.lower():
                raise InputError(f"would be a mere label, and change no result; write {meant!r}")
    if spec.ask:
        return "operator"
    if name in rig.controls:
        return "loop"
    if name in rig.channels:
        raise InputError(f"no loop holds {name}; add [controls.{name}] to the rig, or an ask here")
    if name in (*CHANGEABLE, "blades"):
        return "operator"
    settable = [*rig.outputs, *rig.controls, *CHANGEABLE]
    if close := difflib.get_close_matches(name, settable, n=1, cutoff=0.7):
        raise InputError(f"the rig has no {name}; did you mean {close[0]!r}? A label needs an ask")
    return "operator"


def _unit(rig: Rig, spec: SweepSection) -> Unit | None:
    texts = [spec.values.to] if isinstance(spec.values, SpanSection) else spec.values
    if output := rig.outputs.get(spec.set):
        return output.unit if output.range else None
    if spec.set in rig.channels:
        for text in texts:
            rig.channels[spec.set].parse(text)
    kind = rig.channels[spec.set].kind if spec.set in rig.channels else CHANGEABLE.get(spec.set)
    if kind or isinstance(spec.values, SpanSection):
        return parse_unit(split_quantity(texts[0])[1], kind)
    return None


def _values(rig: Rig, spec: SweepSection, unit: Unit | None) -> tuple[float | str, ...]:
    span = spec.values
    if not isinstance(span, SpanSection):
        return tuple(parse_quantity(text, unit.kind) if unit else text for text in span)
    if unit is None or (span.step is None) == (span.count is None):
        raise InputError("a span needs numbers, and either a step or a count")
    first, last = (parse_quantity(text, unit.kind) for text in (span.start, span.to))
    step = (last - first) / ((span.count or 2) - 1)
    if span.step is not None:
        step = math.copysign(parse_quantity(span.step, unit.kind, difference=True), last - first)
    if step == 0 or not (last - first) / step < MOST_POINTS:
        raise InputError("the step is too small, or from and to are equal")
    count = math.floor((last - first) / step + 1e-9) + 1
    return tuple(float(f"{first + i * step:.14g}") for i in range(count))


def check_set_point(rig: Rig, name: str, value: float | str) -> None:
    if output := rig.outputs.get(name):
        output.parse(value) if isinstance(value, str) else output.checked(value)
    elif (channel := rig.channels.get(name)) and not isinstance(value, str):
        bounds = {"range": sorted(channel.range)} if channel.range else {}
        if limit := rig.limits.get(name):
            bounds["limits"] = sorted(channel.sign * end for end in (limit.low, limit.high))
        for word, (low, high) in bounds.items():
            if not low <= value <= high:
                bound = channel.show(low if value < low else high)
                raise InputError(f"{channel.show(value)} is beyond {name}'s {word}, at {bound}")
    elif name in CHANGEABLE:
        rig.bench({name: value})


def nest(
    sweeps: list[Sweep], generator: random.Random, passes: list[int]
) -> Iterator[dict[str, float | str]]:
    if not sweeps:
        yield {}
        return
    sweep, values = sweeps[0], list(sweeps[0].values)
    if sweep.order == "shuffled":
        generator.shuffle(values)
    elif sweep.order == "up-and-down":
        values += values[-2::-1]
    elif sweep.order == "alternating" and passes[-len(sweeps)] % 2:
        values.reverse()
    passes[-len(sweeps)] += 1
    for value in values:
        for inner in nest(sweeps[1:], generator, passes):
            yield {sweep.name: value, **inner}
