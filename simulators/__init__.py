"""A physical plant, and devices that serve it on real sockets and ptys."""

from simulators._jain import JainTurbine
from simulators._wire import BusServer, Fault, Sensed, SimulatedDevice
from simulators._yang import YangMachine

__all__ = ["BusServer", "Fault", "JainTurbine", "Sensed", "SimulatedDevice", "YangMachine"]
