"""Eq. (1) to (8) with U95 on a million samples, against `uncertainties.unumpy`."""

import math
import time

import numpy as np
from uncertainties import unumpy

from benchmarks.coverage import ACCURACIES
from reduction import Accuracy, Bench, Instrument, reduce_series

LEVELS = {
    "flow": 0.025, "inlet_pressure": 1.4e5, "outlet_pressure": -3e3, "speed": 18.3,
    "voltage": 200.0, "current": 11.0,
}  # fmt: skip
CONSTANTS = {
    "inlet_diameter": 0.1, "outlet_diameter": 0.125, "inlet_elevation": 0.3, "density": 1000.0,
    "impeller_diameter": 0.25, "conversion_efficiency": 0.8, "gravity": 9.81,
}  # fmt: skip


def _with_unumpy(channels):
    x = {name: unumpy.uarray(values, ACCURACIES[name] / 1.96) for name, values in channels.items()}
    flow, speed = x["flow"], x["speed"]
    kinetic = flow**2 * ((4 / math.pi) ** 2 * (0.1**-4 - 0.125**-4) / (2 * 9.81))
    head = (x["inlet_pressure"] - x["outlet_pressure"]) / 9810 + kinetic + 0.3
    water, electric = 9810 * flow * head, x["voltage"] * x["current"]
    shaft = electric / 0.8
    results = {
        "head": head, "hydraulic_power": water, "electric_power": electric, "shaft_power": shaft,
        "overall_efficiency": electric / water, "efficiency": shaft / water,
        "psi": head * (9.81 / 0.25**2) / speed**2, "phi": flow / (speed * 0.25**3),
        "pi": shaft / (speed**3 * (1000 * 0.25**5)),
    }  # fmt: skip
    return {n: (unumpy.nominal_values(r), 1.96 * unumpy.std_devs(r)) for n, r in results.items()}


def measure(size=1_000_000, peer_size=50_000):
    """The peer would need gigabytes for a million, so it is timed on fewer, which favours it."""
    random = np.random.default_rng(0)
    channels = {name: level * random.uniform(0.8, 1.2, size) for name, level in LEVELS.items()}
    known = {name: Instrument(name, Accuracy(fixed=ACCURACIES[name])) for name in LEVELS}
    times = []
    for _ in range(4):
        start = time.perf_counter()
        ours = reduce_series(Bench(constants=CONSTANTS, instruments=known), channels)
        times.append((time.perf_counter() - start) / size)
    start = time.perf_counter()
    peer = _with_unumpy({name: values[:peer_size] for name, values in channels.items()})
    each = (time.perf_counter() - start) / peer_size
    worst = max(np.abs(ours[n][k][:peer_size] / peer[n][k] - 1).max() for n in peer for k in (0, 1))
    return {
        "seconds": min(times) * size,
        "times unumpy": each / min(times),
        "worst difference": worst,
    }
