"""The steady states of a simulated machine, worked out without patrig's reduction."""

import math

from scipy.optimize import brentq, minimize_scalar

DENSITY, GRAVITY = 998.2, 9.81


def state(machine, flow, speed):
    head = machine.head(flow, speed)
    power = math.tau * speed * machine.torque(flow, speed, DENSITY)
    efficiency = power / (DENSITY * GRAVITY * flow * head)
    return {"flow": flow, "head": head, "shaft_power": power, "efficiency": efficiency}


def flow_for(machine, power, speed):
    return brentq(lambda flow: state(machine, flow, speed)["shaft_power"] - power, 0.008, 0.05)


def best(machine, speed):
    """The best point of Jain's machine, among the loads that its generator can take."""
    most = 2700 * (speed * 60 / 1100) ** 1.9
    flows = flow_for(machine, 0.3 * most, speed), flow_for(machine, most, speed)
    found = minimize_scalar(
        lambda flow: -state(machine, flow, speed)["efficiency"],
        bounds=flows,
        options={"xatol": 1e-9},
    )
    return state(machine, found.x, speed)
