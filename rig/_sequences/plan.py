"""A sequence laid out for one rig: every point, checked against ranges and limits."""

import difflib
import functools
import itertools
import math
import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from rig._acquisition.driving import unwatchable
from rig._acquisition.settling import Steady
from rig._errors import InputError
from rig._sequences.sequence import (
    DwellSection,
    Sequence,
    SpanSection,
    SteadySection,
    SweepSection,
    load_sequence,
)
from rig._setup.constants import CHANGEABLE
from rig._setup.files import key
from rig._setup.outputs import live_channel
from rig._setup.rig import Labels, Rig, load_rig
from rig._setup.units import Unit, parse_quantity, parse_unit, split_quantity
from rig._setup.wiring import positive

_MOST_POINTS = 100_000
_DIAMETERS = dict.fromkeys(("orifice", "plate"), "orifice_bore")
_DIAMETERS |= dict.fromkeys(("impel", "trim", "runner"), "impeller_diameter")
_SETTLING = 5.0  # s beyond the steadiness window, as a guess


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


@dataclass(frozen=True)
class Dwell:
    least: float
    longest: float
    target: float | None = None
    result: str = "efficiency"


@dataclass(frozen=True, eq=False)
class Plan:
    """`points` holds each point's set points and labels, in SI, in the order of the test."""

    rig: Rig
    sequence: Sequence
    points: list[dict[str, float | str]] = field(repr=False)
    _sweeps: list[Sweep] = field(repr=False)
    _start: list[Sweep] = field(repr=False)
    _dwell: Dwell = field(repr=False)
    _steady: Steady = field(repr=False)

    def describe(self, labels: Labels) -> dict[str, str]:
        """A point's set points as people write them."""
        return {sweep.name: sweep.show(labels[sweep.name]) for sweep in self._sweeps}

    def _moves(self) -> list[tuple[Labels, Labels]]:
        return list(itertools.pairwise([{}, *self.points]))

    @property
    def prompts(self) -> int:
        """How many times the operator is asked to change something."""
        asked = [sweep.name for sweep in self._sweeps if sweep.by == "operator"]
        return sum(any(a.get(name) != b[name] for name in asked) for a, b in self._moves())

    @functools.cached_property
    def duration(self) -> tuple[float, float]:
        """The likely seconds at the shortest and at the longest dwell, without the operator's."""
        moving = 0.0
        for before, after in self._moves():
            changed = [s for s in self._sweeps if before.get(s.name) != after[s.name]]
            ramps = [
                abs(float(after[s.name]) - float(before.get(s.name, output.safe))) / output.ramp
                for s in changed
                if (output := self.rig.outputs.get(s.name)) and output.ramp
            ]
            moving += max(ramps, default=0.0) + (self._steady.window + _SETTLING) * bool(changed)
        least, longest = (len(self.points) * t for t in (self._dwell.least, self._dwell.longest))
        return moving + least, moving + longest


def plan_sequence(rig: Rig | str | Path, sequence: Sequence | str | Path) -> Plan:
    """List and check a sequence's points, touching nothing."""
    rig, sequence = load_rig(rig), load_sequence(sequence)
    if problems := unwatchable(rig):
        raise InputError(f"{rig.document.place}: {problems[0]}")
    file = sequence._file
    with sequence._document.blamed():
        sweeps: list[Sweep] = []
        start: list[Sweep] = []
        for name, value in file.start.items():
            with key("start", name):
                start.append(_sweep(rig, SweepSection(set=name, values=[value]), start))
                if start[-1].by == "operator":
                    raise InputError("is neither an output nor a channel that a loop holds")
        for index, spec in enumerate(file.sweep):
            with key("sweep", index):
                sweeps.append(_sweep(rig, spec, sweeps))
        with key("point", "dwell"):
            dwell = _dwell(file.point.dwell)
        with key("point", "steady"):
            steady = _steady(rig, file.point.steady)
        with key("sweep"):
            nested = _nest(sweeps, random.Random(file.seed), [0] * len(sweeps))
            settings = list(itertools.islice(nested, _MOST_POINTS + 1))
            if len(settings) * file.point.repeats > _MOST_POINTS:
                raise InputError(f"makes more than {_MOST_POINTS} points")
    repeats = [{"repeat": float(n + 1)} for n in range(file.point.repeats)]
    points = [each | r for each in settings for r in (repeats if len(repeats) > 1 else [{}])]
    return Plan(rig, sequence, points, sweeps, start, dwell, steady)


def _sweep(rig: Rig, spec: SweepSection, earlier: list[Sweep]) -> Sweep:
    with key("set"):
        by = _who_sets(rig, spec)
        for other in earlier:
            if _moved_by(rig, other.name, other.by) == _moved_by(rig, spec.set, by):
                raise InputError(f"{_moved_by(rig, spec.set, by)} is already set by {other.name}")
    with key("values"):
        unit = _unit(rig, spec)
        values = _values(rig, spec, unit)
        for value in values:
            _check_value(rig, spec.set, value)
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
    if step == 0 or not (last - first) / step < _MOST_POINTS:
        raise InputError("the step is too small, or from and to are equal")
    count = math.floor((last - first) / step + 1e-9) + 1
    return tuple(float(f"{first + i * step:.14g}") for i in range(count))


def _check_value(rig: Rig, name: str, value: float | str) -> None:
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


def _nest(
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
        for inner in _nest(sweeps[1:], generator, passes):
            yield {sweep.name: value, **inner}


def _dwell(spec: DwellSection) -> Dwell:
    least = positive(spec.least, "time")
    if (spec.target is None) != (spec.longest is None):
        raise InputError("target and longest go together")
    if spec.target is None or spec.longest is None:
        return Dwell(least, least)
    kinds: Mapping[str, str] = {"head": "length", "flow": "flow", "shaft_power": "power"}
    with key("longest"):
        if (longest := positive(spec.longest, "time")) < least:
            raise InputError("is shorter than least")
    with key("target"):
        return Dwell(
            least, longest, positive(spec.target, kinds.get(spec.result, "fraction")), spec.result
        )


def _steady(rig: Rig, spec: SteadySection) -> Steady:
    found = []
    for name in ("window", "timeout", "drift", "scatter"):
        with key(name):
            kind = "time" if name in ("window", "timeout") else "fraction"
            found.append(positive(getattr(spec, name), kind))
    with key("channels"):
        names = [live_channel(name, rig.channels).name for name in spec.channels or ()]
    window, timeout, drift, scatter = found
    return Steady(window, timeout, drift, scatter, None if spec.channels is None else tuple(names))
