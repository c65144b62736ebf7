import csv
from pathlib import Path

import pytest

import rig
from rig._cli import main

# At 20 L/s, 10 m and 1400 W the efficiency is 70 %.
RIG = """name = "{name}"
site = {{ density = "1000 kg/m3", gravity = "10 m/s2" }}
machine.impeller_diameter = "{diameter}"
[channels]
head.accuracy = "0.1 m"
speed.value = "1500 rpm"
shaft_power = {{}}
[channels.flow]
instrument = "{tag}"
accuracy = "1 % of reading"
{flow}
"""
SHEET = "flow (L/s),head (m),shaft_power (W)\n20,10,1400\n25,12,2250\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("archive").mkdir()
    return tmp_path


@pytest.fixture
def add_run():
    """Put a run of two points in the archive. Its sheet and rig file stay in the working folder."""

    def add(file, date=None, *, flow="", tag="FT-1", name="Loop", diameter="200 mm", sheet=SHEET):
        Path("rig.toml").write_text(RIG.format(flow=flow, tag=tag, name=name, diameter=diameter))
        Path("sheet.csv").write_text(sheet)
        rig.import_sheet("sheet.csv", "rig.toml", Path("archive", file), date=date)
        return Path("archive", file)

    return add


@pytest.fixture
def corrections():
    """A file with a correction for each text."""

    def write(*texts):
        blocks = (f'[[correction]]\nreason = "why {n}"\n{x}\n' for n, x in enumerate(texts, 1))
        Path("fix.toml").write_text("".join(blocks), encoding="utf-8")
        return "fix.toml"

    return write


@pytest.fixture
def command(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["reprocess", *arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def table():
    return lambda path: list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))
