"""python -m benchmarks [NAME ...]: speed, each beside its peer in the same run."""

from benchmarks.listing import run

BENCHMARKS = {
    "wire": "wire.measure",
    "schedule": "schedule.measure",
    "storing": "storage.against_pymeasure",
    "series": "series.measure",
    "reduce": "processes.reduce_time",
    "reprocess": "archive.measure",
    "help": "processes.help_time",
    "long-run": "storage.long_run",
}

if __name__ == "__main__":
    run(BENCHMARKS)
