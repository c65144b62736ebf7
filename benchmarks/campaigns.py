"""python -m benchmarks.campaigns [NAME ...]: the checks that are too long for the tests."""

from benchmarks.listing import run

CAMPAIGNS = {
    "coverage": "coverage.campaign",
    "faults": "faults.campaign",
    "crashes": "crashes.campaign",
    "study": "study.campaign",
    "dwell": "dwell.campaign",
    "archive": "archive.campaign",
    "console": "console.campaign",
}

if __name__ == "__main__":
    run(CAMPAIGNS)
