"""The whole speeds-and-trims study in simulation, against the plant's own best points."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rig
from benchmarks import truth
from simulators import JainTurbine


def run_study(path):
    command = ["run", "dc-generator", "speeds-and-trims", "--simulate", "--yes", "--out", str(path)]
    subprocess.run([sys.executable, "-m", "rig", *command], check=True, capture_output=True)


def judge(path):
    results = rig.reduce(path)
    curves = results.curves()
    found = {"points": len(results.points), "curves": len(curves)}
    found["flagged points"] = sum(bool(point.flags) for point in results.points)
    found["worst speed error"] = max(
        abs(point["speed"].value / point.labels["speed"] - 1) for point in results.points
    )
    for name in ("efficiency", "flow"):
        misses = [
            abs(curve.best[name].value - truth.best(machine, curve.speed)[name])
            / curve.best[name].u95
            for curve in curves
            if curve.best
            for machine in [JainTurbine(curve.diameter, curve.labels["blades"])]
        ]
        found[f"best {name} within U95"] = sum(miss <= 1 for miss in misses)
        found[f"best {name}: worst miss over U95"] = max(misses)
    return found


def campaign():
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run_study(path := Path(folder, "study.h5"))
        return {"seconds": time.perf_counter() - start} | judge(path)
