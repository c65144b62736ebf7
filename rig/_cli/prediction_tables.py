"""What `predict`, `select` and `reversible` print: tables for people, rows for programs."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from reduction._prediction import (
    WATER_WEIGHT,
    Duty,
    Prediction,
    method_accuracies,
    off_design,
    predict_turbine,
)
from reduction._reversible import (
    ReversibleDesign,
    ReversibleEstimate,
    impeller_diameter,
    required_submergence,
    runaway_at_head,
    shutoff_head,
)
from reduction._selection import Selection
from rig._setup.units import Unit

_Row = dict[str, Any]
_FLOW_SHARES = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4)
_USUAL_GAINS = (-0.085, 0.02)  # a turbine's efficiency less its pump's, in tests that Jain cites


@dataclass(frozen=True)
class Trim:
    """Jain's efficiency, with what it was asked for."""

    diameter_ratio: float
    blades: str
    efficiency: float


@dataclass(frozen=True)
class Charts:
    """Ratios that the user read from the monograph's charts."""

    velocity_ratio: float | None
    shutoff_factor: float
    sigma: float | None
    runaway_ratio: float | None


def _figures(value: float | None, count: int = 3) -> str:
    """Significant figures, with no exponent and no whole digit lost."""
    if value is None:
        return "-"
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    return f"{value:.{max(0, count - 1 - magnitude)}f}"


def _as_typed(value: float, unit: Unit) -> str:
    return f"{float(f'{unit.from_si(value):.5g}'):.12g} {unit.text}"  # 2000000, not 2e+06


def _percent(value: float | None, form: str = ".1f") -> str:
    return "-" if value is None else f"{100 * value:{form}}"


@dataclass(frozen=True)
class Page:
    """One command's output, in the units that were typed."""

    output: str
    flow_unit: Unit
    head_unit: Unit

    def head(self, value: float) -> str:
        return _as_typed(value, self.head_unit)

    def cells(self, duty: Duty) -> tuple[str, str]:
        flow, head = self.flow_unit.from_si(duty.flow), self.head_unit.from_si(duty.head)
        return _figures(flow), _figures(head)

    def headings(self) -> tuple[str, str]:
        return f"Flow\n{self.flow_unit.text}", f"Head\n{self.head_unit.text}"

    def say(self, text: str) -> None:
        """Words go with a table, and keep clear of rows that a program will read."""
        Console(stderr=self.output != "table", markup=False, highlight=False).print(text)

    def understood(self, what: str, duty: Duty, *more: str) -> None:
        speed = f"{duty.speed * 60:.5g} rpm" if duty.speed else ""
        efficiency = f"{_percent(duty.efficiency, '.4g')} %" if duty.efficiency else ""
        flow = _as_typed(duty.flow, self.flow_unit)
        parts = (flow, self.head(duty.head), efficiency, speed, *more)
        self.say(f"{what}: {', '.join(filter(None, parts))}")

    def write_rows(self, rows: list[_Row]) -> None:
        if self.output == "json":
            print(json.dumps(rows, indent=2))
        else:
            writer = csv.DictWriter(sys.stdout, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


def _warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def _print_table(headings: Sequence[str], lines: Sequence[Sequence[str]], words: int = 1) -> None:
    """The first `words` columns are text and the rest numbers. An empty line leaves a gap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < words else "right", overflow="fold")
    for line in lines:
        table.add_row(*line)
    Console(markup=False, highlight=False).print("", table, "")


def build(stages: int, eyes: int, diameter: float | None = None) -> str:
    """The machine's build in words, leaving out what is usual."""
    parts = (
        f"impeller {diameter * 1000:.4g} mm" if diameter else "",
        f"{stages} stages" if stages > 1 else "",
        "double suction" if eyes > 1 else "",
    )
    return ", ".join(filter(None, parts))


def _turbine_power(duty: Duty) -> float | None:
    return duty.efficiency and WATER_WEIGHT * duty.flow * duty.head * duty.efficiency


def _kilowatts(duty: Duty) -> str:
    power = _turbine_power(duty)
    return _figures(power and power / 1000)


def _duty_row(duty: Duty) -> _Row:
    return {
        "flow_m3_s": duty.flow,
        "head_m": duty.head,
        "speed_rpm": duty.speed * 60,
        "efficiency": duty.efficiency,
    }


def _marked(result: Prediction | Selection) -> str:
    return result.method + ("*" if result.outside_range else "")


def _curve(best: Duty) -> list[Duty]:
    return [off_design(best, share * best.flow) for share in _FLOW_SHARES]


def _prediction_rows(prediction: Prediction, curve: bool) -> list[_Row]:
    best, accuracy = prediction.turbine, method_accuracies()[prediction.method]
    points = zip(_FLOW_SHARES, _curve(best), strict=True) if curve else [(1.0, best)]
    return [
        {
            "method": prediction.method,
            "head_ratio": prediction.head_ratio * (duty.head / best.head),
            "flow_ratio": prediction.flow_ratio * share,
            **_duty_row(duty),
            "shaft_power_W": _turbine_power(duty),
            **({"share_of_best_flow": share} if curve else {}),
            **{f"{name}_error": error for name, error in vars(accuracy).items()},
            "outside_range": prediction.outside_range,
        }
        for share, duty in points
    ]


def _best_points(page: Page, predictions: list[Prediction]) -> None:
    accuracies, lines = method_accuracies(), []
    for p in predictions:
        errors = accuracies[p.method]
        lines.append((
            _marked(p), f"{p.head_ratio:.2f}", f"{p.flow_ratio:.2f}", *page.cells(p.turbine),
            _kilowatts(p.turbine), _percent(p.turbine.efficiency, ".0f"),
            f"{errors.head_mean * 100:.0f} ({errors.head_worst * 100:+3.0f})",
            f"{errors.flow_mean * 100:.0f} ({errors.flow_worst * 100:+3.0f})",
        ))  # fmt: skip
    headings = ("Method", "Head\nratio", "Flow\nratio", *page.headings(), "Power\nkW", "Eff.\n%")
    _print_table((*headings, "Head\nerror %", "Flow\nerror %"), lines)
    flows = sorted(page.flow_unit.from_si(p.turbine.flow) for p in predictions)
    heads = sorted(page.head_unit.from_si(p.turbine.head) for p in predictions)
    page.say(
        f"Spread: {_figures(flows[0])} to {_figures(flows[-1])} {page.flow_unit.text}, "
        f"{_figures(heads[0])} to {_figures(heads[-1])} {page.head_unit.text}"
    )
    page.say("Error: mean (worst) on 11 tested machines; derakhshan was fitted to 4 of them.")


def _curves(page: Page, predictions: list[Prediction]) -> None:
    lines: list[Sequence[str]] = []
    for p in predictions:
        points = _curve(p.turbine)[::2]
        flows, heads = zip(*map(page.cells, points), strict=True)
        lines += [
            (_marked(p), f"Flow, {page.flow_unit.text}", *flows),
            ("", f"Head, {page.head_unit.text}", *heads),
            ("", "Power, kW", *map(_kilowatts, points)),
            ("", "Eff., %", *(_percent(point.efficiency, ".0f") for point in points)),
            (),
        ]
    shares = (f"{share * 100:.0f} %" for share in _FLOW_SHARES[::2])
    _print_table(("Method", "Flow/best", *shares), lines[:-1], words=2)


def _range_notes(page: Page, predictions: list[Prediction]) -> None:
    for reason in dict.fromkeys(p.outside_range for p in predictions if p.outside_range):
        methods = ", ".join(p.method for p in predictions if p.outside_range == reason)
        if page.output == "table":
            page.say(f"* {reason} ({methods})")
        else:
            _warn(f"{reason} ({methods})")


def show_predictions(
    page: Page, pump: Duty, predictions: list[Prediction], jain: Trim | None, *, curve: bool
) -> None:
    if page.output == "table":
        speed = predictions[0].turbine.speed * 60
        page.say(f"Turbine's {'curves' if curve else 'best point'} at {speed:.5g} rpm:")
        (_curves if curve else _best_points)(page, predictions)
    else:
        extra = {"jain_efficiency": jain.efficiency} if jain else {}
        page.write_rows([r | extra for p in predictions for r in _prediction_rows(p, curve)])
    _range_notes(page, predictions)
    if jain:
        page.say(
            f"Jain's best efficiency at {jain.diameter_ratio * 100:g} % diameter, {jain.blades} "
            f"blades: {_percent(jain.efficiency)} %\n"
            "That is a fit to one pump of 77.5 %; the trim changes nothing above."
        )
    for p in predictions:
        if p.turbine.efficiency is None or pump.efficiency is None:
            continue
        gain = p.turbine.efficiency - pump.efficiency
        if not _USUAL_GAINS[0] <= gain <= _USUAL_GAINS[1]:
            points = f"{abs(gain) * 100:.0f} points {'above' if gain > 0 else 'below'}"
            _warn(f"distrust {p.method}'s power: efficiency {points} the pump's")


def _flow_mismatch(selection: Selection, stages: int, eyes: int) -> float | None:
    """How far the same method's prediction for the chosen pump falls from the site's flow."""
    site = selection.site
    for p in predict_turbine(selection.pump, turbine_speed=site.speed, stages=stages, eyes=eyes):
        if p.method == selection.method:
            return p.turbine.flow / site.flow - 1
    return None


def show_selections(page: Page, selections: list[Selection], stages: int, eyes: int) -> None:
    mismatches = [(s, _flow_mismatch(s, stages, eyes)) for s in selections]
    if page.output == "table":
        page.say("Pump best points to shop for:")
        lines = [
            (
                _marked(s), f"{s.site.speed * 60:.0f}", f"{s.pump.speed * 60:.0f}",
                *page.cells(s.pump), f"{s.specific_speed:.1f}", _percent(mismatch, "+z.0f"),
            )
            for s, mismatch in mismatches
        ]  # fmt: skip
        headings = ("Method", "Turbine\nrpm", "Pump\nrpm", *page.headings(), "n_q", "Mismatch\n%")
        _print_table(headings, lines)
        page.say("Mismatch: the turbine flow that predict gives for this pump, against the site's.")
        if any(s.outside_range for s in selections):
            page.say("* Outside the methods' range, n_q 14 to 60.")
    else:
        page.write_rows([
            {
                "method": s.method, "turbine_speed_rpm": s.site.speed * 60, **_duty_row(s.pump),
                "specific_speed": s.specific_speed, "flow_mismatch": mismatch,
                "outside_range": s.outside_range,
            }
            for s, mismatch in mismatches
        ])  # fmt: skip
    if all(s.outside_range for s in selections):
        slow = selections[0].specific_speed < 30
        less_flow = "--eyes 2" if eyes == 1 else "several machines in parallel"
        remedy = "more --stages or a higher speed" if slow else f"{less_flow} or a lower speed"
        _warn(f"no pump here is within range; try {remedy}")


def show_reversible(
    page: Page, machine: ReversibleEstimate, design: ReversibleDesign, charts: Charts
) -> None:
    speed, head, (least, greatest) = machine.pump.speed, machine.pump.head, machine.head_range
    sigma = charts.sigma or machine.sigma_begin
    diameter = charts.velocity_ratio and impeller_diameter(charts.velocity_ratio, speed, head)
    shutoff = diameter and shutoff_head(diameter, speed, charts.shutoff_factor)
    runaway = charts.runaway_ratio and charts.runaway_ratio * speed
    fastest = runaway and runaway_at_head(runaway, head, greatest)
    results: list[tuple[str, str, float | None]] = [
        ("turbine_flow_m3_s", "Turbine flow at full gate", machine.turbine.flow),
        ("pump_flow_m3_s", "Pump flow", machine.pump.flow),
        ("trial_speed_rpm", "Trial speed", machine.trial_speed * 60),
        ("speed_rpm", "Synchronous speed", speed * 60),
        ("poles", "Poles", machine.poles),
        ("specific_speed", "Pump n_q", machine.specific_speed),
        ("turbine_specific_speed", "Turbine n_q", machine.turbine_specific_speed),
        ("experience", "n_q sqrt(H) (experience limit 750)", machine.experience),
        ("sigma", "Sigma" if charts.sigma else "Sigma where cavitation begins", sigma),
        ("submergence_m", "Submergence", required_submergence(sigma, head, design.suction_head)),
        ("least_head_m", "Least permissible head", least),
        ("greatest_head_m", "Greatest permissible head", greatest),
        ("turbine_best_head_m", "Turbine's best head, at least", machine.least_turbine_best_head),
        ("impeller_diameter_m", "Impeller diameter", diameter),
        ("shutoff_head_m", "Shut-off head", shutoff),
        ("runaway_speed_rpm", "Runaway at the best head", runaway and runaway * 60),
        ("greatest_runaway_speed_rpm", "Runaway at the greatest head", fastest and fastest * 60),
    ]
    if page.output == "table":
        lines = [_estimate_line(page, *result) for result in results]
        _print_table(("Estimate", "Unit", "Value"), lines, words=2)
        if not diameter:
            page.say("The diameter and the shut-off head need --velocity-ratio.")
        if not runaway:
            page.say("The runaway speeds need --runaway-ratio.")
    else:
        row = {column: value for column, _, value in results}
        page.write_rows([{**row, "outside_range": machine.outside_range}])
    if machine.outside_range:
        _warn(machine.outside_range)


def _estimate_line(page: Page, column: str, label: str, value: float | None) -> Sequence[str]:
    if column.endswith("head_m"):
        return label, page.head_unit.text, _figures(value and page.head_unit.from_si(value))
    units = {"_m3_s": "m3/s", "_rpm": "rpm", "_m": "m"}
    unit = next((unit for ending, unit in units.items() if column.endswith(ending)), "")
    return label, unit, str(value) if isinstance(value, int) else _figures(value)
