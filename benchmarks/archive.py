"""Reprocessing an archive: the gain from a second core, and the same numbers wherever it runs."""

import contextlib
import dataclasses
import datetime
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rig._archive.reprocessing import reprocess
from rig._runs.model import Header, MarkedPoint, Run
from rig._runs.sealing import seal
from rig._setup.files import Document
from rig._setup.rig import embedded_rig

_POINTS, _SAMPLES, _RATE = 20, 50, 10.0
# Channel: its unit, its accuracy, and its readings at the first and the last point.
_CHANNELS = {
    "flow": ("L/s", "0.5 % of reading", 18.0, 30.0),
    "inlet_pressure": ("kPa", "0.7 kPa", 110.0, 230.0),
    "outlet_pressure": ("kPa", "0.3 kPa", 10.0, 14.0),
    "speed": ("rpm", "1 rpm", 1450.0, 1450.0),
    "torque": ("Nm", "0.1 Nm", 6.0, 30.0),
}
_RIG = '[machine]\nimpeller_diameter = "250 mm ± 0.1 mm"\n' + "".join(
    f'[channels.{name}]\nunit = "{unit}"\naccuracy = "{accuracy}"\n'
    for name, (unit, accuracy, *_) in _CHANNELS.items()
)
_CORRECTIONS = """[[correction]]
reason = "The flowmeter read high"
instrument = "flow"
from = 2025-03-01
reads = "2 % high"
"""
_TABLES = ("points.csv", "changes.csv", "catalogue.csv")


def write_archive(folder: Path, runs: int) -> None:
    """Seeded runs in `folder`/archive, spread over a year, and `folder`/corrections.toml."""
    rig = embedded_rig(Document("rig.toml", _RIG), {})
    units = {name: (unit, "") for name, (unit, *_) in _CHANNELS.items()}
    times = np.arange(1, _POINTS * _SAMPLES + 1) / _RATE
    dwell = _SAMPLES / _RATE
    points = [MarkedPoint(str(n + 1), n * dwell, (n + 1) * dwell) for n in range(_POINTS)]
    (folder / "archive").mkdir(parents=True)
    (folder / "corrections.toml").write_text(_CORRECTIONS, encoding="utf-8")
    for number in range(runs):
        noise = np.random.default_rng(number)
        samples = {}
        for name, (*_, first, last) in _CHANNELS.items():
            levels = np.repeat(np.linspace(first, last, _POINTS), _SAMPLES)
            samples[name] = times, noise.normal(levels, 0.003 * levels), np.zeros(len(times), "u1")
        day = datetime.date(2025, 1, 1) + datetime.timedelta(days=365 * number // runs)
        header = Header.of(rig, channels=units, started=str(day), simulated=True)
        path = folder / "archive" / f"{number:04}.h5"
        run = Run(str(path), header, "complete", points, [], samples.__getitem__)
        seal(path, run, run.blocks())


@dataclasses.dataclass(frozen=True)
class Cluster:
    address: str
    workers: list[subprocess.Popen[bytes]]


@contextlib.contextmanager
def loopback_cluster(folder: Path) -> Iterator[Cluster]:
    """A scheduler and two worker processes. With no nanny, a killed worker stays dead."""
    from distributed import Client, LocalCluster

    with contextlib.ExitStack() as stack:
        scheduler = LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        )  # fmt: skip
        address = stack.enter_context(scheduler).scheduler_address
        command = [
            sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1",
            "--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0",
            "--local-directory", str(folder / "dask"),
        ]  # fmt: skip
        workers = []
        for _ in range(2):
            environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            worker = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment)
            stack.enter_context(worker)
            stack.callback(worker.kill)
            workers.append(worker)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield Cluster(address, workers)


def _command_seconds(folder: Path, jobs: int) -> float:
    """The whole command, with its start and its workers'."""
    command = [sys.executable, "-m", "rig", "reprocess", "archive", "--out", f"jobs-{jobs}"]
    command += ["--corrections", "corrections.toml", "--jobs", str(jobs)]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def campaign(runs: int = 1000) -> dict[str, Any]:
    """Compare the tables, byte for byte, from one process, from two, and from a failing cluster."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_archive(folder, runs)
        serial, parallel = _command_seconds(folder, 1), _command_seconds(folder, 2)
        with loopback_cluster(folder) as cluster:

            def kill_midway(done: int, total: int) -> None:
                if done == total // 2:
                    cluster.workers[0].kill()
                    cluster.workers[0].wait()

            start = time.perf_counter()
            batch = reprocess(
                folder / "archive", folder / "dask-out", corrections=folder / "corrections.toml",
                scheduler=cluster.address, progress=kill_midway,
            )  # fmt: skip
            clustered = time.perf_counter() - start
            killed = sum(worker.poll() is not None for worker in cluster.workers)
        tables = [
            [(folder / out / table).read_bytes() for table in _TABLES]
            for out in ("jobs-1", "jobs-2", "dask-out")
        ]
    return {
        "runs": len(batch.done),
        "points": len(batch.points),
        "failed": len(batch.failed),
        "workers_killed": killed,
        "identical": tables[0] == tables[1] == tables[2],
        "serial_s": serial,
        "parallel_s": parallel,
        "dask_s": clustered,
    }


def measure(runs: int = 1000) -> dict[str, float]:
    """Two jobs against one, and a second pass that finds nothing to do."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_archive(folder, runs)
        one, two, again = (_command_seconds(folder, jobs) for jobs in (1, 2, 2))
    return {"one_job_s": one, "two_jobs_s": two, "speed_up": one / two, "unchanged_s": again}
