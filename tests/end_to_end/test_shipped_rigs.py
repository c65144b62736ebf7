import math

import pytest

import rig
from reduction import turbine_ratios

RIGS = ["dc-generator", "scaled-arm", "torque-meter", "power-analyser", "pump-bed", "four-quadrant"]
RESULTS = ("flow", "head", "speed", "shaft_power", "efficiency")


def assert_truth(point, truth):
    for name in RESULTS:
        assert abs(point[name].value - truth[name]) <= point[name].u95 < 0.05 * abs(truth[name]), (
            name
        )


@pytest.mark.parametrize("name", RIGS)
def test_check_record_and_reduce_recover_the_plants_truth(name, tmp_path):
    checked = rig.check_rig(name, simulate=True)
    assert (checked.passed, checked.warnings) == (True, [])
    with rig.Simulation(name, speed_up=math.inf, remember=True) as simulation:
        results = rig.reduce(rig.record(name, tmp_path / "run.h5", 10, simulate=simulation))
        assert_truth(results.points[0], simulation.truth(0, 10))
    assert (results.points[0].flags, results.notes) == ((), [])


OWN_RIG = """
mode = "{mode}"
machine = {{ impeller_diameter = "160 mm", rated_speed = "2900 rpm" }}
arm = {{ length = "300 mm", tare = "150 g" }}
orifice = {{ pipe = "80 mm", bore = "50 mm", coefficient = "0.985 ± 0.01" }}
buses.a = {{ port = "COM1", framing = "ascii", bytesize = 7, parity = "E" }}
buses.b = {{ port = "COM2" }}
buses.c = {{ port = "COM3" }}
devices.inputs = {{ bus = "a", profile = "waveshare-analog-in", rate = "4 Hz" }}
devices.scale = {{ bus = "b", profile = "{balance}", rate = "4 Hz" }}
devices.shaft = {{ bus = "c", profile = "dcon-counter", rate = "2 Hz" }}
[channels]
arm_mass = {{ source = "scale.{reading}", accuracy = "10 g" }}
[channels.speed]
source = "shaft.count_0"
k_factor = "60 pulses/rev"
wraps_at = 65536
accuracy = "1 rpm"
[channels.orifice_pressure]
source = "inputs.current_1"
signal = ["4 mA", "20 mA"]
range = ["0 kPa", "100 kPa"]
accuracy = "0.2 % of span"
calibration.points = [["0 kPa", "1 kPa"], ["50 kPa", "52.1 kPa"], ["100 kPa", "103 kPa"]]
[channels.differential_pressure]
source = "inputs.voltage_2"
signal = ["0 V", "10 V"]
range = ["0 bar", "10 bar"]
accuracy = "0.2 % of span"
gain = 1.05
"""


@pytest.mark.parametrize(
    ("mode", "balance", "reading"),
    [("turbine", "mt-sics", "mass"), ("pump", "and-balance", "streamed_mass")],
)
def test_a_users_own_rig_is_simulated(rig_from, tmp_path, mode, balance, reading):
    own = rig_from(OWN_RIG.format(mode=mode, balance=balance, reading=reading))
    with rig.Simulation(own, speed_up=math.inf, remember=True) as simulation:
        run = rig.record(own, tmp_path / "run.h5", 30, simulate=simulation)
        assert_truth(rig.reduce(run).points[0], simulation.truth(0, 30))


@pytest.mark.parametrize("name", ["scaled-arm", "power-analyser"])
def test_a_shipped_curve_passes_its_best_point(name, tmp_path):
    run = rig.run_sequence(name, f"{name}-curve", tmp_path / "run.h5", simulate=True, yes=True)
    results = rig.reduce(run)
    (curve,) = results.curves()
    # The plant is the paper's machine, bettered in the ratio of the pumps' efficiencies.
    expected = 0.5998 * results.rig.rating.efficiency / 0.6308
    assert curve.best["efficiency"].value == pytest.approx(
        expected, abs=curve.best["efficiency"].u95
    )


def test_yangs_machine_as_a_pump_and_as_a_turbine(tmp_path, patrig):
    pump, turbine = (
        rig.reduce(rig.run_sequence(name, f"{name}-curve", tmp_path / f"{name}.h5", simulate=True))
        for name in ("pump-bed", "torque-meter")
    )
    ratios = turbine_ratios(pump.curves()[0], turbine.curves()[0])
    assert (ratios["h"].value, ratios["q"].value) == pytest.approx((1.89, 1.66), rel=0.03)
    assert "turbine / pump" in patrig("compare", "torque-meter.h5", "pump-bed.h5").out
    predicted = patrig("predict", "--run", "pump-bed.h5", "--format", "csv").out
    yang = next(line for line in predicted.splitlines() if line.startswith("yang"))
    assert [float(x) for x in yang.split(",")[1:3]] == pytest.approx([1.99, 1.55], abs=0.02)
