import numpy as np
import pytest

import rig
from rig import InputError, Sequence, plan_sequence


def loads(**keys):
    sweeps = [{"set": "feed_pump", "values": ["40 Hz", "50 Hz"]}, {"set": "load", **keys}]
    return [point["load"] for point in plan_sequence("dc-generator", Sequence(sweep=sweeps)).points]


def test_the_study_is_1008_points_and_six_changes():
    plan = plan_sequence("dc-generator", "speeds-and-trims")
    assert (len(plan.points), plan.prompts) == (3 * 2 * 7 * 8 * 3, 6)
    first = {"impeller_diameter": 0.25, "blades": "sharp", "speed": 15, "load": 75, "repeat": 1}
    assert plan.points[0] == first
    assert plan.duration[0] > 1008 * 3


def test_orders():
    values = np.array([1, 2, 3])
    assert loads(values=values, order="up-and-down") == [1, 2, 3, 2, 1] * 2
    assert loads(values=values, order="alternating") == [1, 2, 3, 3, 2, 1]
    assert loads(values={"from": 9, "to": 1, "step": 4}) == [9, 5, 1] * 2
    shuffled = loads(values=range(10), order="shuffled")
    assert sorted(shuffled[:10]) == list(range(10)) != shuffled[:10] != shuffled[10:]
    assert shuffled == loads(values=range(10), order="shuffled")


@pytest.mark.parametrize(
    ("sweeps", "words"),
    [
        ([{"set": "feed_pmp", "values": ["40 Hz"]}], "did you mean 'feed_pump'"),
        ([{"set": "feed_pump", "values": ["60 Hz"]}], "outside feed_pump's range"),
        ([{"set": "speed", "values": ["1900 rpm"]}], "beyond speed's limits, at 1800 rpm"),
        ([{"set": "impeller", "values": ["200 mm"], "ask": "Fit it"}], "write 'impeller_diameter'"),
        ([{"set": "impeller_diameter", "values": ["250 m"]}], "check its unit"),
        ([{"set": "flow", "values": ["20 L/s"]}], "no loop holds flow"),
        ([{"set": "load", "values": {"from": 0, "to": 255, "step": 1e-9}}], "too small"),
        ([{"set": "load", "values": {"from": 0, "too": 255}}], "did you mean 'to'"),
        ([{"set": "blades", "values": ["sharp"], "stop": False}], "opening the machine"),
        (
            [{"set": "speed", "values": ["900 rpm"]}, {"set": "feed_valve", "values": ["9 %"]}],
            r"sweep\[2\].set: feed_valve is already set by speed",
        ),
    ],
)
def test_a_sequence_is_checked_before_anything_moves(sweeps, words):
    with pytest.raises(InputError, match=words):
        plan_sequence("dc-generator", Sequence(sweep=sweeps))


def test_a_dry_run_touches_nothing_and_warns_from_the_prediction(patrig, tmp_path):
    done = patrig("run", "dc-generator", "speeds-and-trims", "--dry-run", "--out", "run.h5")
    assert (done.code, list(tmp_path.iterdir())) == (0, [])
    assert "1008 points" in done.out
    assert "predicted for 1500 rpm, inlet_pressure would read" in done.err
    assert "900 rpm" not in done.err


def test_the_example_sequence_runs_on_the_example_rig(shared, tmp_path):
    text = shared("examples/sequence.toml").read_text().replace("repeats = 3", "repeats = 1")
    (tmp_path / "sequence.toml").write_text(text)
    files = shared("examples/rig.toml"), tmp_path / "sequence.toml", tmp_path / "run.h5"
    results = rig.reduce(rig.run_sequence(*files, simulate=True, yes=True))
    assert [p["impeller_diameter"].value for p in results.points[::5]] == [0.25, 0.225, 0.2]
    assert all(0.2 < point["efficiency"].value < 0.65 for point in results.points)


def test_likely_slips_are_warned_of_before_a_test(rig_from):
    slipped = rig_from("dc-generator", "[channels.outlet_pressure]", "[channels.outlet_presure]")
    sweeps = [{"set": "blades", "values": ["sharp"]}, {"set": "rpm", "values": ["1000 rpm"]}]
    label, channel = rig.plan_sequence(slipped, rig.Sequence(sweep=sweeps)).warnings
    assert label.startswith("rpm is only a label")
    assert "did you mean 'outlet_pressure'" in channel
    assert rig.plan_sequence("dc-generator", "speeds-and-trims").warnings == []
