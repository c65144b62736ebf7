"""One device at 100 Hz over TCP, served by another process: how much of the schedule is kept?"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import rig

RIG = """
buses.line.port = "tcp://127.0.0.1"
devices.meter = { bus = "line", profile = "siemens-mag6000", rate = "100 Hz" }
channels.flow.source = "meter.flow"
"""


def measure(seconds=60):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rig.toml").write_text(RIG)
        command = [sys.executable, "-m", "rig", "simulate", "rig.toml", "--rig-out", "served.toml"]
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as server:
            server.stdout.readline()
            try:
                run = rig.record(Path(folder, "served.toml"), Path(folder, "run.h5"), seconds)
            finally:
                server.terminate()
        times, _, quality = run.samples("flow")
    times = times[(quality == 0) & (times <= seconds)]
    lateness = (times - np.arange(len(times)) / 100) * 1000
    return {
        "share of the samples": len(times) / (100 * seconds),
        "drift, ms": np.median(lateness[-500:]) - np.median(lateness[:500]),
        "jitter at 99 %, ms": np.quantile(np.abs(lateness - np.median(lateness)), 0.99),
    }
