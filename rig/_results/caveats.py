"""What a reader of the results should be told: what is missing, assumed or overdue."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from reduction._bench import HYDRAULIC
from reduction._points import Point
from rig._runs.journal import journal_path
from rig._runs.model import Run
from rig._runs.values import Conversion
from rig._setup.channel import Channel
from rig._setup.rig import Rig

_STATUS = {
    "aborted": "the run was aborted",
    "recovered": "the run was interrupted, and recovered from its journal",
}


def left_out(channels: Mapping[str, Channel]) -> list[str]:
    """The channels whose own error is in no U95."""
    return [name for name, c in channels.items() if name in HYDRAULIC and c.accuracy is None]


def caveats(
    run: Run,
    rig: Rig,
    channels: Mapping[str, Channel],
    found: Mapping[str, Conversion],
    points: Sequence[Point],
) -> Iterator[str]:
    if run.status in _STATUS:
        trips = [event.text for event in run.events if event.kind == "trip"]
        yield _STATUS[run.status] + (f": {trips[-1]}" if trips and run.status == "aborted" else "")
    if journal_path(Path(run.place)).exists():
        yield f"it has been resumed, and more is in its journal; run: patrig recover {run.place}"
    if not points:
        yield "no point was taken"
    warnings = [e.text for e in run.events if e.kind == "warning" and "overdue" not in e.text]
    yield from warnings
    if run.header.date:
        yield from rig.overdue(run.header.date)
    used = {conversion.recorded for conversion in found.values()}
    if unused := [name for name in run.header.channels if name not in used]:
        yield f"{', '.join(unused)}: in the run, but not read by {rig.document.place}"
    if missing := left_out(channels):
        yield f"U95 leaves out the error of {', '.join(missing)}: no accuracy is given"
    yield from rig.misspelt()
    yield from _assumptions(rig, channels)
    yield from _needs(rig, channels, points)


def _assumptions(rig: Rig, channels: Mapping[str, Channel]) -> Iterator[str]:
    if rig.file.reduction.velocity_head == "as_published":
        yield "the velocity head is as_published (V₂² − V₁²), against the energy balance"
    stated = rig.constants.values.get("conversion_efficiency")
    measured = {"torque", "arm_mass", "arm_force", "shaft_power"} & channels.keys()
    if stated and not stated.interval and not measured:
        machine = "motor" if rig.file.motor else "generator"
        yield f"U95 takes the {machine}'s efficiency as exact: no ± is given"
    sides = [channels.get(f"{side}_pressure") for side in ("inlet", "outlet")]
    from_pressures = "head" not in channels and (all(sides) or "differential_pressure" in channels)
    if from_pressures and not rig.file.inlet.diameter:
        level = all(sides) and not (rig.file.inlet.elevation or rig.file.outlet.elevation)
        same = "the same bore and height" if level else "the same bore"
        yield f"head takes both tappings to have {same}: see [inlet] and [outlet]"
    mixed = len({side.reference == "absolute" for side in sides if side}) == 2
    if mixed and not rig.file.site.atmospheric_pressure and "atmospheric_pressure" not in channels:
        yield "one pressure is absolute: the standard atmosphere ± 2.5 kPa is assumed; see [site]"


def _needs(rig: Rig, channels: Mapping[str, Channel], points: Sequence[Point]) -> Iterator[str]:
    """Why a result is absent from every point, where the cause is the rig file's."""
    has = channels.keys()
    if not points or not has & HYDRAULIC:
        return
    flow = bool(has & {"flow", "orifice_pressure"})
    head = bool(has & {"head", "differential_pressure"}) or has >= {
        "inlet_pressure",
        "outlet_pressure",
    }
    torque = bool(has & {"torque", "arm_mass", "arm_force"})
    electric = "electric_power" in has or has >= {"voltage", "current"}
    if not flow:
        yield "hydraulic power, efficiency, φ and any velocity head need flow or orifice_pressure"
    if not head:
        yield "head needs inlet_pressure and outlet_pressure, or differential_pressure, or head"
    if not any("shaft_power" in point for point in points) and "shaft_power" not in has:
        section = "motor" if rig.mode == "pump" else "generator"
        if electric and "conversion_efficiency" not in rig.constants.values and not torque:
            yield f"shaft power and efficiency need [{section}] efficiency, or torque"
        elif not electric and not torque:
            yield "shaft power and efficiency need torque, shaft_power or electric readings"
        elif "speed" not in has:
            yield "shaft power and efficiency need speed"
    if "speed" not in has:
        yield "ψ, φ and π need speed"
    elif not any("impeller_diameter" in point for point in points):
        yield "ψ, φ and π need [machine] impeller_diameter"
