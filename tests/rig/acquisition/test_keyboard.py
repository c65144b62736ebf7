import signal
import sys
import time

import pytest

import rig

DIALS = """
channels.flow = { manual = true, unit = "L/s", range = ["0 L/s", "50 L/s"] }
channels.head = { manual = true, unit = "m" }
"""


def test_points_and_notes_from_the_keyboard_on_a_rig_with_no_instruments(rig_from, spawn, tmp_path):
    rig_from(DIALS)
    process = spawn("record", "rig.toml", "--points", "--out", "run.h5")
    keys = [
        "",
        "20,5",
        "ten",
        "10",
        "=valve sticks",
        "",
        "250",
        "25",
        "40 ft",
        "",
        "60",
        "60",
        "",
        "q",
    ]
    _, prompts = process.communicate("\n".join(keys))
    assert process.returncode == 0
    assert "250 is outside its range" in prompts
    results = rig.reduce(tmp_path / "run.h5")
    found = [value for row in results.rows() for value in (row["flow_m3_s"], row["head_m"])]
    assert found == pytest.approx([0.0205, 10, 0.025, 12.192, 0.06, None])
    assert [event.text for event in results.run.events] == ["=valve sticks"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("length", "code", "status"), [([], 0, "complete"), (["--duration", "1h"], 1, "aborted")]
)
def test_ctrl_c_leaves_a_valid_run(small, spawn, tmp_path, length, code, status):
    small()
    process = spawn("record", "rig.toml", "--simulate", "--out", "run.h5", *length)
    log, sizes = tmp_path / "run.h5.journal-wal", set()
    while len(sizes) < 6:
        assert process.poll() is None
        sizes.add(log.exists() and log.stat().st_size)
        time.sleep(0.02)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    results = rig.reduce(tmp_path / "run.h5")
    assert (process.returncode, results.run.status) == (code, status)
    assert results.points[0]["flow"].value > 0.01


@pytest.mark.parametrize("command", [["record"], ["run", "dc-generator-curve"]])
def test_a_speed_up_without_a_simulation_never_reaches_the_real_rig(patrig, tmp_path, command):
    done = patrig(command[0], "dc-generator", *command[1:], "--speed-up", 5, "--out", "run.h5")
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert "needs --simulate" in done.err
