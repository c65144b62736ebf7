"""The commands that need no rig: `predict`, `select` and `reversible`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rig._errors import InputError

if TYPE_CHECKING:
    from reduction._prediction import Duty
    from rig._setup.units import Unit

# Kind of quantity: the unit of a bare number, the least and greatest value in that unit, and
# what to type instead. The bounds catch a forgotten unit, and pass any real machine.
_QUANTITIES = {
    "flow": ("m3/s", 1e-6, 2000.0, '"51.8 m3/h" or "14.4 L/s"'),
    "head": ("m", 0.05, 10_000.0, '"17.2 m" or "56 ft"'),
    "diameter": ("m", 0.02, 12.0, '"250 mm"'),
    "speed": ("rpm", 10.0, 100_000.0, '"1500 rpm"'),
    "efficiency": ("", 0.05, 1.0, '"63 %" or 0.63'),
    "trim": ("", 0.8, 1.0, '0.9 or "90 %" for an impeller cut by a tenth'),
    "frequency": ("Hz", 10.0, 400.0, '"50 Hz"'),
    "power": ("W", 1e4, 2e9, '"100 MW"'),
    "suction head": ("m", 0.0, 11.0, '"9.75 m"'),
}
_UNIT_KINDS = {
    "head": "length", "diameter": "length", "suction head": "length",
    "efficiency": "fraction", "trim": "fraction",
}  # fmt: skip
_REAL_SPECIFIC_SPEEDS = (2.0, 500.0)

_FLOW = 'such as "51.8 m3/h". A bare number is m3/s.'
_HEAD = 'such as "17.2 m" or "1.7 bar". A bare number is m.'
_Format = Annotated[
    Literal["table", "csv", "json"],
    typer.Option("--format", help="A table to read, or rows at full precision."),
]
_Frequency = Annotated[str, typer.Option(metavar="F", help="Of the grid. A bare number is Hz.")]


def _read_with_unit(option: str, text: str, quantity: str) -> tuple[float, "Unit"]:
    from dataclasses import replace

    from reduction._prediction import WATER_WEIGHT
    from rig._setup.units import known_unit, parse_unit, split_quantity

    bare, least, greatest, example = _QUANTITIES[quantity]
    kind = _UNIT_KINDS.get(quantity, quantity)
    try:
        number, typed = split_quantity(text)
        unit = known_unit(typed)
        if quantity == "head" and unit and unit.kind == "pressure":
            unit = replace(unit, kind=kind, factor=unit.factor / WATER_WEIGHT)
        else:
            unit = parse_unit(typed or bare, kind)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    value, default = unit.to_si(number), parse_unit(bare, kind)
    if not default.to_si(least) <= value <= default.to_si(greatest):
        understood = f"{number:g} {unit.text}".strip()
        bounds = f"{least:g} to {greatest:g} {bare}".strip()
        raise InputError(f"{option}: {understood} is outside {bounds}; type it like {example}")
    return value, unit


def _read(option: str, text: str, quantity: str) -> float:
    return _read_with_unit(option, text, quantity)[0]


def _read_optional(option: str, text: str | None, quantity: str) -> float | None:
    return None if text is None else _read(option, text, quantity)


def _check_is_a_machine(duties: list["Duty"], stages: int, eyes: int) -> None:
    """Refuse values that are each possible but not together, as when m3/h is typed bare."""
    from reduction._prediction import specific_speed

    low, high = _REAL_SPECIFIC_SPEEDS
    found = [specific_speed(d.speed, d.flow, d.head, stages=stages, eyes=eyes) for d in duties]
    if not any(low <= n_q <= high for n_q in found):
        duty = duties[-1]
        raise InputError(
            f"--flow {duty.flow:g} m3/s and --head {duty.head:g} m at {duty.speed * 60:g} rpm give "
            f"a specific speed of {found[-1]:.4g}, and pumps have {low:g} to {high:g}; give each "
            'its unit, such as --flow "51.8 m3/h", and --stages for a multistage pump'
        )


def _typed_pump(
    flow: str | None, head: str | None, efficiency: str | None, speed: str | None
) -> tuple["Duty", "Unit", "Unit"]:
    from reduction._prediction import Duty

    if flow is None or head is None or efficiency is None or speed is None:
        typed = {"--flow": flow, "--head": head, "--efficiency": efficiency, "--speed": speed}
        missing = ", ".join(option for option, text in typed.items() if text is None)
        raise InputError(f"the pump's best point lacks {missing}; type it, or give --run PUMP.h5")
    pump_flow, flow_unit = _read_with_unit("--flow", flow, "flow")
    pump_head, head_unit = _read_with_unit("--head", head, "head")
    pump = Duty(
        pump_flow,
        pump_head,
        _read("--speed", speed, "speed"),
        _read("--efficiency", efficiency, "efficiency"),
    )
    return pump, flow_unit, head_unit


def predict(
    flow: Annotated[
        str | None, typer.Option(metavar="Q", help=f"The pump's best flow, {_FLOW}")
    ] = None,
    head: Annotated[str | None, typer.Option(metavar="H", help=f"Its head there, {_HEAD}")] = None,
    efficiency: Annotated[
        str | None, typer.Option(metavar="E", help='Its efficiency there: "63 %" or 0.63.')
    ] = None,
    speed: Annotated[
        str | None, typer.Option(metavar="N", help="Its speed. A bare number is rpm.")
    ] = None,
    run: Annotated[
        Path | None,
        typer.Option(metavar="PUMP.h5", help="Take those four from a pump-mode run instead."),
    ] = None,
    turbine_speed: Annotated[
        str | None,
        typer.Option(metavar="N", help="By default the pump's. A bare number is rpm."),
    ] = None,
    diameter: Annotated[
        str | None,
        typer.Option(metavar="D", help='Of the impeller, such as "250 mm". A bare number is m.'),
    ] = None,
    stages: Annotated[int | None, typer.Option(min=1, max=500, help="Impellers in series.")] = None,
    eyes: Annotated[int | None, typer.Option(min=1, max=2, help="2 for double suction.")] = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Give curves from 60 to 140 % of the best flow.")
    ] = False,
    trim: Annotated[
        str | None,
        typer.Option(
            metavar="RATIO",
            help="Add Jain's efficiency at the turbine's speed, for an impeller cut to this "
            "share of its diameter: 0.8 to 1.",
        ),
    ] = None,
    blades: Annotated[
        Literal["sharp", "rounded"] | None,
        typer.Option(help="The blade tips, for Jain's efficiency. By default sharp."),
    ] = None,
    output: _Format = "table",
) -> None:
    """Predict a turbine's best point from its pump's, by eight methods."""
    from reduction._prediction import jain_efficiency, predict_turbine, specific_speed
    from rig._cli import prediction_tables as tables
    from rig._setup.units import parse_unit

    size = _read_optional("--diameter", diameter, "diameter")
    if run is None:
        pump, *units = _typed_pump(flow, head, efficiency, speed)
        stages, eyes = stages or 1, eyes or 1
        _check_is_a_machine([pump], stages, eyes)
    elif (flow, head, efficiency, speed) == (None, None, None, None):
        from rig._results.rating import best_duty

        pump, run_size, run_stages, run_eyes = best_duty(run)
        size, stages, eyes = size or run_size, stages or run_stages, eyes or run_eyes
        units = [parse_unit("m3/h", "flow"), parse_unit("m", "length")]
    else:
        raise InputError("--run replaces --flow, --head, --efficiency and --speed; leave them out")
    turning = _read_optional("--turbine-speed", turbine_speed, "speed") or pump.speed
    try:
        predictions = predict_turbine(
            pump, turbine_speed=turning, diameter=size, stages=stages, eyes=eyes
        )
    except ValueError as error:  # typed values are checked above, so these are measured ones
        raise InputError(f"--run {run}: the pump's {error}") from None
    jain = None
    if trim is not None or blades is not None:
        share, tips = _read_optional("--trim", trim, "trim") or 1.0, blades or "sharp"
        try:
            jain = tables.Trim(share, tips, jain_efficiency(share, turning / pump.speed, tips))
        except ValueError as error:
            raise InputError(f"--turbine-speed: {error}; leave out --trim and --blades") from None
    n_q = specific_speed(pump.speed, pump.flow, pump.head, stages=stages, eyes=eyes)
    page = tables.Page(output, *units)
    page.understood("Pump", pump, tables.build(stages, eyes, size), f"n_q {n_q:.1f}")
    tables.show_predictions(page, pump, predictions, jain, curve=curve)


def select(
    flow: Annotated[str, typer.Option(metavar="Q", help=f"The site's flow, {_FLOW}")],
    head: Annotated[str, typer.Option(metavar="H", help=f"Its net head, {_HEAD}")],
    efficiency: Annotated[
        str, typer.Option(metavar="E", help="Expected of the machine, in both modes.")
    ] = "70 %",
    frequency: _Frequency = "50 Hz",
    turbine_speed: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="One speed, in place of those of 2 to 8 poles. A bare number is rpm.",
        ),
    ] = None,
    pump_speed: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="State the duty at a catalogue's speed, not the turbine's. A bare number is rpm.",
        ),
    ] = None,
    stages: Annotated[int, typer.Option(min=1, max=500, help="Impellers in series.")] = 1,
    eyes: Annotated[int, typer.Option(min=1, max=2, help="2 for double suction.")] = 1,
    output: _Format = "table",
) -> None:
    """Find the pump duty to shop for, from a site's head and flow."""
    from dataclasses import replace

    from reduction._prediction import Duty
    from reduction._selection import select_pump, synchronous_speed
    from rig._cli import prediction_tables as tables

    site_flow, flow_unit = _read_with_unit("--flow", flow, "flow")
    site_head, head_unit = _read_with_unit("--head", head, "head")
    expected = _read("--efficiency", efficiency, "efficiency")
    hertz = _read("--frequency", frequency, "frequency")
    catalogue_speed = _read_optional("--pump-speed", pump_speed, "speed")
    chosen = _read_optional("--turbine-speed", turbine_speed, "speed")
    speeds = [chosen] if chosen else [synchronous_speed(hertz, poles) for poles in (2, 4, 6, 8)]
    sites = [Duty(site_flow, site_head, speed, expected) for speed in speeds]
    _check_is_a_machine(sites, stages, eyes)
    selections = [
        selection
        for site in sites
        for selection in select_pump(site, pump_speed=catalogue_speed, stages=stages, eyes=eyes)
    ]
    page = tables.Page(output, flow_unit, head_unit)
    grid = "" if chosen else f"{hertz:g} Hz"
    page.understood("Site", replace(sites[0], speed=chosen or 0), grid, tables.build(stages, eyes))
    tables.show_selections(page, selections, stages, eyes)


def _chart_ratio(option: str, value: float | None, least: float, greatest: float) -> None:
    if value is not None and not least <= value <= greatest:
        raise InputError(f"{option}: {value:g} is outside {least:g} to {greatest:g}")


def reversible(
    power: Annotated[
        str,
        typer.Option(metavar="P", help='Turbine output, such as "100 MW". A bare number is W.'),
    ],
    head: Annotated[
        str, typer.Option(metavar="H", help="The pump's best head. A bare number is m.")
    ],
    frequency: _Frequency = "50 Hz",
    specific_speed: Annotated[
        float, typer.Option(metavar="NQ", help="The n_q to try first (rpm, m3/s, m).")
    ] = 48.4,
    poles: Annotated[
        int | None, typer.Option(min=2, max=400, help="By default chosen from the trial n_q.")
    ] = None,
    turbine_efficiency: Annotated[str, typer.Option(metavar="E", help="At full gate.")] = "89 %",
    pump_efficiency: Annotated[str, typer.Option(metavar="E", help="At best.")] = "92 %",
    power_ratio: Annotated[
        float, typer.Option(metavar="RATIO", help="Turbine output over pump input.")
    ] = 1.0,
    suction_head: Annotated[
        str, typer.Option(metavar="H", help="Atmosphere less vapour pressure and suction losses.")
    ] = "9.75 m",
    velocity_ratio: Annotated[
        float | None,
        typer.Option(metavar="RATIO", help="From Fig. 10; gives diameter and shut-off head."),
    ] = None,
    shutoff_factor: Annotated[
        float, typer.Option(metavar="K", help="From Table 6, for a machine with wicket gates.")
    ] = 0.58,
    sigma: Annotated[
        float | None,
        typer.Option(metavar="RATIO", help="From Fig. 8. By default, where cavitation begins."),
    ] = None,
    runaway_ratio: Annotated[
        float | None,
        typer.Option(metavar="RATIO", help="Runaway over running speed, from Fig. 18."),
    ] = None,
    output: _Format = "table",
) -> None:
    """Size a large reversible pump-turbine by USBR Monograph 39."""
    from reduction._reversible import ReversibleDesign, estimate_reversible
    from rig._cli import prediction_tables as tables
    from rig._setup.units import parse_unit

    _chart_ratio("--specific-speed", specific_speed, 10, 300)
    _chart_ratio("--power-ratio", power_ratio, 0.5, 2)
    _chart_ratio("--velocity-ratio", velocity_ratio, 0.5, 3)
    _chart_ratio("--shutoff-factor", shutoff_factor, 0.1, 1)
    _chart_ratio("--sigma", sigma, 0.01, 5)
    _chart_ratio("--runaway-ratio", runaway_ratio, 0.5, 4)
    if poles is not None and poles % 2:
        raise InputError(f"--poles: poles come in pairs; try {poles - 1} or {poles + 1}")
    watts, hertz = _read("--power", power, "power"), _read("--frequency", frequency, "frequency")
    metres, head_unit = _read_with_unit("--head", head, "head")
    design = ReversibleDesign(
        specific_speed,
        _read("--turbine-efficiency", turbine_efficiency, "efficiency"),
        _read("--pump-efficiency", pump_efficiency, "efficiency"),
        power_ratio,
        _read("--suction-head", suction_head, "suction head"),
    )
    machine = estimate_reversible(watts, metres, hertz, design, poles=poles)
    page = tables.Page(output, parse_unit("m3/s", "flow"), head_unit)
    page.say(f"Turbine output {watts / 1e6:g} MW at {page.head(metres)}, {hertz:g} Hz")
    charts = tables.Charts(velocity_ratio, shutoff_factor, sigma, runaway_ratio)
    tables.show_reversible(page, machine, design, charts)
