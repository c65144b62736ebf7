"""Whole processes against their peers: `--help`, and `reduce` of the speeds-and-trims run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.study import run_study

PLAIN_MEANS = """
import sys, h5py, numpy as np
with h5py.File(sys.argv[1]) as file:
    points = file["points"][:]
    for channel in file["channels"].values():
        times, values = channel["time"][:], channel["value"][:]
        for first, last in zip(*(np.searchsorted(times, points[end]) for end in ("start", "end"))):
            values[first:last].mean()
"""


def _ratio(ours, peer, rounds=7):
    """The best times of both, taken in turn, with compiled bytecode as an installation has."""
    with tempfile.TemporaryDirectory() as cache:
        env = {name: x for name, x in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
        times = {ours: [], peer: []}
        for _ in range(rounds + 1):
            for arguments, taken in times.items():
                start = time.perf_counter()
                subprocess.run(
                    [sys.executable, "-X", f"pycache_prefix={cache}", *arguments],
                    check=True, capture_output=True, env=env,
                )  # fmt: skip
                taken.append(time.perf_counter() - start)
    return min(times[ours][1:]), min(times[peer][1:])


def help_time():
    ours, peer = _ratio(("-m", "rig", "--help"), ("-c", "import pandas"))
    return {"seconds": ours, "times importing pandas": ours / peer}


def reduce_time():
    with tempfile.TemporaryDirectory() as folder:
        run_study(study := str(Path(folder, "study.h5")))
        ours, peer = _ratio(("-m", "rig", "reduce", study), ("-c", PLAIN_MEANS, study))
    return {"seconds": ours, "times plain means": ours / peer}
