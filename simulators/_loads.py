"""What is on the other end of the shaft. `setting` is the load's control, from 0 to 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from simulators._machine import Size

# Electric power and speed to efficiency.
Efficiency = Callable[[float, float], float]


class Load(Protocol):
    def torque(self, speed: float, setting: float, driving: float) -> float:
        """The torque that it takes from a shaft on which the machine puts `driving`."""

    def electric(self, speed: float, setting: float, torque: float) -> tuple[float, float]:
        """Its voltage, and the electric power that it gives (or takes, if negative)."""


@dataclass(frozen=True)
class ShuntGenerator:
    """A DC shunt generator on a bank of resistors.

    It loses power in its armature, its field and its bearings, so its efficiency varies with load
    and speed. A stated `efficiency` replaces that model.
    """

    size: Size
    efficiency: Efficiency | None = None
    volts: float = 240.0

    def electric(self, speed: float, setting: float, torque: float = 0.0) -> tuple[float, float]:
        ohms = self.volts**2 / self.size.power
        conductance = 1.32 * setting / ohms
        share = max(speed, 0.0) / self.size.speed
        # The field saturates, so the voltage rises a little more slowly than the speed.
        voltage = self.volts * math.pow(share, 0.95) / (1 + 0.1 * ohms * conductance)
        return voltage, voltage * voltage * conductance

    def torque(self, speed: float, setting: float, driving: float = 0.0) -> float:
        if speed <= 0:
            return 0.0
        voltage, power = self.electric(speed, setting)
        if self.efficiency:
            return power / self.efficiency(power, speed) / (math.tau * speed)
        armature = power * 0.132 * setting
        field = 0.035 * self.size.power * (voltage / self.volts) ** 2
        bearings = 0.035 * self.size.power * math.pow(speed / self.size.speed, 1.5)
        return (power + armature + field + bearings) / (math.tau * speed)


@dataclass(frozen=True)
class Absorber:
    """A second pump that takes up the power. Opening its throttle loads it more."""

    size: Size

    def torque(self, speed: float, setting: float, driving: float) -> float:
        share = speed / self.size.speed
        best = self.size.power / (math.tau * self.size.speed)
        return best * (2.0 * setting * share * abs(share) + 0.01 * share)

    def electric(self, speed: float, setting: float, torque: float) -> tuple[float, float]:
        return 0.0, 0.0


@dataclass(frozen=True)
class Motor:
    """A drive that holds the speed at `setting` times the rated one, in either direction.

    One that cannot `drive` is an alternator whose governor sheds any surplus into ballast.
    """

    size: Size
    efficiency: Efficiency
    drives: bool = True
    volts: float = 400.0

    def torque(self, speed: float, setting: float, driving: float) -> float:
        best = self.size.power / (math.tau * self.size.speed)
        share = speed / self.size.speed
        holding = driving + 6 * best * (share - (setting if self.drives else 1.0))
        least = -4 * best if self.drives else 0.02 * best * math.tanh(20 * share)
        return min(max(holding, least), 4 * best)

    def electric(self, speed: float, setting: float, torque: float) -> tuple[float, float]:
        shaft = power = math.tau * speed * torque
        for _ in range(8):
            efficiency = self.efficiency(abs(power), abs(speed))
            power = shaft * efficiency if shaft > 0 else shaft / efficiency
        return self.volts * min(abs(speed) / self.size.speed, 1.0), power
