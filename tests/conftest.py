import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest

import rig
from rig._cli import main

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture
def shared():
    """A path among other laboratories' files, which a checkout need not have beside it."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} is not beside this checkout")
        return SHARED / name

    return find


@pytest.fixture
def patrig(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return SimpleNamespace(code=ended.value.code, out=out.getvalue(), err=err.getvalue())

    return run


@pytest.fixture
def spawn(tmp_path):
    """Start the command as a process of its own, in an empty folder."""
    started = []

    def start(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "rig", *map(str, arguments)]
        options = {"cwd": tmp_path, "encoding": "utf-8"} | pipes | options
        started.append(subprocess.Popen(command, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def rig_from(tmp_path):
    """Load a rig from text, or a shipped one with pairs of replacements made in its text."""

    def load(text, *changes):
        if "=" not in text:
            text = rig.load_rig(text).document.text
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
        return rig.load_rig(tmp_path / "rig.toml")

    return load
