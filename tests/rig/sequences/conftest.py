import math
from types import SimpleNamespace

import pytest

import rig

QUICK = {"dwell": "1 s", "steady": {"window": "1 s", "timeout": "20 s"}}


@pytest.fixture
def trial(tmp_path):
    """Run sweeps in simulation. `at` is called with the simulation and each report of progress."""

    def run(sweeps, on="dc-generator", at=None, point=None, start=None, **options):
        start = {"speed": "1100 rpm"} if start is None else start
        sequence = rig.Sequence(sweep=sweeps, point=QUICK | (point or {}), start=start)
        path, error = tmp_path / "run.h5", None
        with rig.Simulation(on, speed_up=math.inf, remember=True) as simulation:
            if "asking" in options:
                asking = options.pop("asking")
                options["ask"] = lambda question: asking(simulation, question)
            try:
                rig.run_sequence(
                    on, sequence, path, simulate=simulation,
                    progress=lambda progress: at and at(simulation, progress), **options,
                )  # fmt: skip
            except (rig.Tripped, ZeroDivisionError) as raised:
                error = raised
        return SimpleNamespace(run=rig.open_run(path), error=error, simulation=simulation)

    return run
