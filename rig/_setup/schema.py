"""The keys of a rig file. Quantities stay text here, and are read once their kind is known."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from drivers._schema import Section
from rig._setup.files import Quantity


def _plain_name(name: str) -> str:
    if not name.replace("_", "").replace("-", "").replace(" ", "").isalnum():
        raise ValueError("a name takes letters, digits, spaces, _ and - only")
    return name


Name = Annotated[str, AfterValidator(_plain_name)]
Pair = Annotated[list[Quantity], Field(min_length=2, max_length=2)]


class MachineSection(Section):
    """The rated figures are the pump's best point."""

    name: str = ""
    impeller_diameter: Quantity | None = None
    blades: str | None = None
    rated_speed: Quantity | None = None
    rated_flow: Quantity | None = None
    rated_head: Quantity | None = None
    rated_efficiency: Quantity | None = None
    stages: int = Field(default=1, ge=1)
    eyes: Literal[1, 2] = 1


class SiteSection(Section):
    gravity: Quantity | None = None
    latitude: Quantity | None = None
    altitude: Quantity | None = None
    density: Quantity | None = None
    viscosity: Quantity | None = None
    atmospheric_pressure: Quantity | None = None


class TappingSection(Section):
    diameter: Quantity | None = None
    elevation: Quantity | None = None


class EfficiencySection(Section):
    """`values` is one row, or a row for each speed. A single value stands for the whole range."""

    power: list[Quantity] = Field(default=[])
    speed: list[Quantity] = Field(default=[])
    values: list[list[Quantity]]
    accuracy: Quantity | None = None


def _as_efficiency_table(given: Any) -> Any:
    if not isinstance(given, dict):
        return {"values": [[given]]}
    rows = given.get("values")
    flat = isinstance(rows, list) and not any(isinstance(row, list) for row in rows)
    return given | {"values": [rows]} if flat else given


class ConverterSection(Section):
    """A generator or a motor."""

    efficiency: Annotated[EfficiencySection, BeforeValidator(_as_efficiency_table)] | None = None
    phases: Literal[1, 3] = 1
    power_factor: Quantity | None = None


class OrificeSection(Section):
    bore: Quantity
    pipe: Quantity
    tappings: Literal["corner", "flange", "D and D/2"] | None = None
    coefficient: Quantity | None = None


class ArmSection(Section):
    length: Quantity
    tare: Quantity | None = None


class ReductionSection(Section):
    velocity_head: Literal["energy_balance", "as_published"] = "energy_balance"
    degree: int = Field(default=3, ge=1, le=6)
    exclude: dict[str, str] = Field(default={})


class DisplaySection(Section):
    flow: str | None = None
    head: str | None = None
    speed: str | None = None
    torque: str | None = None
    power: str | None = None


class TableSection(Section):
    sheet: Any = None
    table: Any = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["DMY", "MDY", "YMD"] | None = None
    header_row: int | None = Field(default=None, ge=1)
    transposed: bool | None = None
    point: str | None = None
    time: str | None = None
    labels: list[str] = Field(default=[])
    points: Literal["rows", "plateaus", "whole"] | None = None
    shortest_plateau: Quantity = "10 s"


class BusSection(Section):
    port: str
    baudrate: int = Field(default=9600, ge=50, le=12_000_000)
    bytesize: Literal[7, 8] = 8
    parity: Literal["N", "E", "O"] = "N"
    stopbits: Literal[1, 2] = 1
    timeout: Quantity = "200 ms"
    framing: Literal["rtu", "ascii"] = "rtu"
    echo: bool = False


class DeviceSection(Section):
    bus: str
    profile: str
    address: int = Field(default=1, ge=0, le=255)
    rate: Quantity = "1 Hz"


class CalibrationSection(Section):
    """Each point is [what the channel read, the reference's value]."""

    points: list[Pair] = Field(default=[])
    degree: int = Field(default=1, ge=1, le=5)
    date: datetime.date | None = None
    due: datetime.date | None = None
    certificate: str = ""


class ChannelSection(Section):
    source: str | None = None
    manual: bool = False
    value: Quantity | None = None
    column: str | None = None
    unit: str | None = None
    signal: Pair | None = None
    range: Pair | None = None
    k_factor: Quantity | None = None
    wraps_at: float | None = Field(default=None, gt=0)
    calibration: CalibrationSection | None = None
    gain: float = 1.0
    offset: Quantity | None = None
    zero: bool | None = None
    reference: Literal["gauge", "absolute", "vacuum"] | None = None
    accuracy: Quantity | None = None
    distribution: Literal["normal", "rectangular"] = "normal"
    instrument: str | None = None


class OutputSection(Section):
    target: str
    safe: Quantity
    range: Pair | None = None
    signal: Pair | None = None
    ramp: Quantity | None = None


class StepSection(Section):
    set: str | None = None
    value: Quantity | None = None
    wait: Quantity = "0 s"


class ControlSection(Section):
    """`gain` is the share of the output's range for an error as large as the channel's range."""

    output: str
    gain: float = 0.5
    integral_time: Quantity = "2 s"
    tolerance: Quantity = "0.3 %"


class LimitSection(Section):
    min: Quantity | None = None
    max: Quantity | None = None


class SafetySection(Section):
    stale: Quantity = "2 s"
    standstill: Quantity = "10 rpm"
    stopping_time: Quantity = "120 s"


class SimulationSection(Section):
    """`served` says that the ports lead to `patrig simulate`, so that runs are marked simulated."""

    served: bool = False
    machine: Literal["jain", "yang"] = "yang"
    load: Literal["generator", "alternator", "absorber", "motor"] | None = None
    outputs: dict[str, Literal["feed_pump", "valve", "load", "motor", "suction", "run"]] = Field(
        default={}
    )


class RigFile(Section):
    name: str = ""
    description: str = ""
    mode: Literal["turbine", "pump", "four-quadrant"] = "turbine"
    machine: MachineSection = Field(default_factory=MachineSection)
    site: SiteSection = Field(default_factory=SiteSection)
    inlet: TappingSection = Field(default_factory=TappingSection)
    outlet: TappingSection = Field(default_factory=TappingSection)
    generator: ConverterSection | None = None
    motor: ConverterSection | None = None
    orifice: OrificeSection | None = None
    arm: ArmSection | None = None
    reduction: ReductionSection = Field(default_factory=ReductionSection)
    display: DisplaySection = Field(default_factory=DisplaySection)
    table: TableSection = Field(default_factory=TableSection)
    buses: dict[Name, BusSection] = Field(default={})
    devices: dict[Name, DeviceSection] = Field(default={})
    channels: dict[Name, ChannelSection] = Field(default={})
    outputs: dict[Name, OutputSection] = Field(default={})
    startup: list[StepSection] = Field(default=[])
    shutdown: list[StepSection] = Field(default=[])
    controls: dict[str, ControlSection] = Field(default={})
    limits: dict[str, LimitSection] = Field(default={})
    safety: SafetySection = Field(default_factory=SafetySection)
    simulation: SimulationSection = Field(default_factory=SimulationSection)
