"""Simulated devices on real loopback sockets and ptys, made from the drivers' own profiles."""

from simulators._wire._device import Sensed, SimulatedDevice
from simulators._wire._faults import Fault
from simulators._wire._server import BusServer

__all__ = ["BusServer", "Fault", "Sensed", "SimulatedDevice"]
