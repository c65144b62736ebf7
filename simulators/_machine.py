"""What the plant needs to know of a hydraulic machine.

Flow, speed (rev/s) and torque are positive as in a turbine; head is the high side less the low.
"""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Size:
    """A typical duty, from which pipes, pumps, loads and inertias are sized."""

    flow: float
    head: float
    speed: float
    power: float


class Machine(Protocol):
    @property
    def size(self) -> Size: ...

    def head(self, flow: float, speed: float) -> float: ...

    def torque(self, flow: float, speed: float, density: float) -> float:
        """At the coupling, after the machine's own friction."""

    def fitted_with(self, diameter: float | None, blades: str | None) -> "Machine":
        """The same casing with another impeller. None keeps what is there."""
