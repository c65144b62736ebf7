import json
from pathlib import Path

import pytest

from rig._cli import main

SHARED = Path(__file__).parents[3].parent / "shared"


@pytest.fixture(scope="session")
def outside():
    if not (SHARED / "outside-data").is_dir():
        pytest.skip("the files of other laboratories are not here")
    return SHARED / "outside-data"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run patrig in an empty folder: its exit status, its output and its messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def reduced(command):
    """The points and the warnings of a sheet under a rig, each given as text or as a path.

    The sheet is imported as well, and the run must give the very same points.
    """

    def saved(name, given):
        if isinstance(given, Path) or "\n" not in given:
            return given
        Path(name).write_text(given, encoding="utf-8")
        return name

    def points(*arguments):
        status, out, messages = command("reduce", *arguments, "--format", "json")
        assert status == 0, messages
        return [row | {"source": None} for row in json.loads(out)], messages

    def reduce(sheet, rig):
        sheet, rig = saved("sheet.csv", sheet), saved("rig.toml", rig)
        rows, messages = points(sheet, "--rig", rig)
        Path("run.h5").unlink(missing_ok=True)
        assert command("import", sheet, "--rig", rig, "--out", "run.h5")[0] == 0
        assert points("run.h5")[0] == rows
        return rows, messages

    return reduce
