"""The plants against the papers. docs/simulation.md states the residuals that these bound."""

import math

import numpy as np
import pytest

from benchmarks import truth
from simulators import JainTurbine, YangMachine
from simulators._loads import ShuntGenerator

SPEEDS = np.arange(900, 1501, 100) / 60
# Diameter: φ, then ψ and η at each speed (Tables 3 to 5).
JAIN = {
    0.25: (
        0.055,
        [4.39, 4.33, 4.25, 4.35, 4.36, 4.42, 4.27],
        [24.02, 29.98, 32.46, 37.97, 45.24, 49.18, 51.10],
    ),
    0.225: (
        0.07,
        [4.83, 4.70, 4.70, 4.69, 4.95, 4.96, 5.01],
        [20.39, 24.46, 28.62, 37.72, 41.76, 45.39, 44.67],
    ),
    0.2: (
        0.11,
        [5.578, 5.415, 5.633, 5.363, 5.741, 5.881, 6.12],
        [19.39, 22.29, 28.53, 25.93, 35.49, 38.14, 41.57],
    ),
}
# Best flow in m³/h, then the share of it, head, power in kW and efficiency (Tables 2 to 7).
YANG = {
    -1: (
        51.8,
        [0.70, 0.84, 1, 1.11, 1.33],
        [19.31, 18.47, 17.17, 16.03, 14.13],
        [3.23, 3.48, 3.83, 4.05, 4.49],
        [58.27, 62.68, 63.08, 62.59, 58.82],
    ),
    1: (
        86.4,
        [0.81, 0.90, 1, 1.14, 1.27],
        [24.79, 27.96, 32.40, 38.85, 47.27],
        [2.47, 3.33, 4.56, 6.20, 8.29],
        [52.25, 56.31, 59.98, 58.80, 56.70],
    ),
}


@pytest.mark.parametrize(
    ("diameter", "blades", "rpm", "efficiency"),
    [
        (0.25, "sharp", 1100, 0.7665),
        (0.225, "sharp", 1100, 0.7140),
        (0.2, "sharp", 1200, 0.5984),
        (0.225, "rounded", 1100, 0.7693),
    ],
)
def test_jains_best_efficiencies_and_their_speeds(diameter, blades, rpm, efficiency):
    found = [truth.best(JainTurbine(diameter, blades), speed)["efficiency"] for speed in SPEEDS]
    assert max(found) == pytest.approx(efficiency, abs=0.001)
    assert SPEEDS[np.argmax(found)] * 60 == pytest.approx(rpm)


@pytest.mark.parametrize("diameter", JAIN)
def test_jains_part_load_tables(diameter):
    phi, psi, efficiency = JAIN[diameter]
    states = [truth.state(JainTurbine(diameter), phi * n * diameter**3, n) for n in SPEEDS]
    found = [9.81 * s["head"] / (n * diameter) ** 2 for s, n in zip(states, SPEEDS, strict=True)]
    assert found == pytest.approx(psi, rel=0.073)
    assert [100 * s["efficiency"] for s in states] == pytest.approx(efficiency, abs=5.7)


@pytest.mark.parametrize(
    ("diameter", "head", "efficiency"),
    [(0.25, 14.91, 42.14), (0.225, 14.2, 46.37), (0.2, 12.29, 24.19)],
)
def test_jains_table_2(diameter, head, efficiency):
    state = truth.state(JainTurbine(diameter), 0.019, 1400 / 60)
    assert state["head"] == pytest.approx(head, rel=0.031)
    assert 100 * state["efficiency"] == pytest.approx(efficiency, abs=4.8)


@pytest.mark.parametrize("sign", YANG)
def test_yangs_tables_in_both_modes(sign):
    best, shares, heads, powers, efficiencies = YANG[sign]
    states = [truth.state(YangMachine(), sign * x * best / 3600, sign * 25.0) for x in shares]
    assert [s["head"] for s in states] == pytest.approx(heads, rel=0.024)
    assert [sign * s["shaft_power"] / 1000 for s in states] == pytest.approx(powers, rel=0.038)
    assert [100 * s["efficiency"] ** sign for s in states] == pytest.approx(efficiencies, abs=2.0)


def test_no_state_of_the_four_quadrant_machine_makes_energy():
    machine = YangMachine()
    for angle in np.linspace(0, math.tau, 720):
        flow, speed = 0.024 * math.sin(angle), 25 * math.cos(angle)
        water = 998.2 * 9.81 * flow * machine.head(flow, speed)
        assert water > math.tau * speed * machine.torque(flow, speed, 998.2)


def test_the_generators_efficiency_varies_with_load():
    generator = ShuntGenerator(JainTurbine().size)
    light, heavy = (
        generator.electric(23.3, load)[1] / (generator.torque(23.3, load) * math.tau * 23.3)
        for load in (0.1, 0.7)
    )
    assert light < 0.65 < 0.8 < heavy < 0.9
