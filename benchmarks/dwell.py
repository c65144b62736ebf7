"""Adaptive dwell against the fixed dwell that gives the same worst point, on the dc-generator."""

import math
import tempfile
from pathlib import Path

import numpy as np

import rig

SWEEPS = [
    {"set": "speed", "values": ["900 rpm", "1200 rpm", "1500 rpm"]},
    {"set": "load", "values": [75, 135, 195, 255], "order": "alternating"},
]


def _test(dwell, seed):
    """Each point's dwell and its efficiency's error and intervals, and the whole rig time."""
    sequence = rig.Sequence(sweep=SWEEPS, point={"dwell": dwell})
    simulation = rig.Simulation("dc-generator", speed_up=math.inf, seed=seed, remember=True)
    with tempfile.TemporaryDirectory() as folder, simulation:
        run = rig.run_sequence("dc-generator", sequence, Path(folder, "r.h5"), simulate=simulation)
        rows = []
        for mark, point in zip(run.points, rig.reduce(run).points, strict=True):
            found, true = point["efficiency"], simulation.truth(mark.start, mark.end)["efficiency"]
            rows.append((mark.end - mark.start, found.value - true, found.random_u95, found.u95))
    return np.array(rows), run.points[-1].end


def campaign(seeds=10, target=0.002):
    adaptive = {"least": "4 s", "longest": "300 s", "target": target}
    tests = [_test(adaptive, seed) for seed in range(seeds)]
    dwells, errors, random, whole = np.array([rows for rows, _ in tests]).transpose(2, 0, 1)
    worst = random.mean(axis=0).max()
    # A trial gives the worst point's scatter, and the root law the dwell that brings it level.
    trial = dwells.mean(axis=0).max()
    scatter = np.mean([_test(f"{trial} s", seed)[0][:, 2] for seed in range(3)], axis=0).max()
    fixed_dwell = trial * (scatter / worst) ** 2
    fixed = [_test(f"{fixed_dwell} s", seed) for seed in range(3, 6)]
    # Every seed has the same instruments, so a point's mean error over the seeds is their bias.
    noise = (errors - errors.mean(axis=0)) * math.sqrt(seeds / (seeds - 1))
    return {
        "adaptive: worst random U95": worst,
        "fixed: worst random U95": np.mean([rows[:, 2] for rows, _ in fixed], axis=0).max(),
        "fixed dwell, s": fixed_dwell,
        "share of the rig time": np.mean([t for _, t in tests]) / np.mean([t for _, t in fixed]),
        "truth within U95": np.mean(np.abs(errors) <= whole),
        "noise within the random part": np.mean(np.abs(noise) <= random),
    }
