"""Each page of the manual, followed from top to bottom in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest
import typer

import drivers
import reduction
import rig
import simulators
from rig._cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.M | re.S)


def commands(block, prompt):
    lines = block.replace("\\\n", " ").splitlines()
    found = [line.removeprefix(prompt) for line in lines if line.startswith(prompt)]
    return [shlex.split(line, comments=True) for line in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_its_commands_and_examples_work(page, patrig, tmp_path):
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (tmp_path / title).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(compile(block, str(page), "exec"), {})
        elif language == "console":
            for program, *arguments in commands(block, "$ "):
                done = patrig(*arguments)
                assert (program, done.code) == ("patrig", 0), (arguments, done.err)
        elif language == "sh":  # these need hardware, a browser or minutes, so are only parsed
            for name, *arguments in commands(block, "patrig "):
                typer.main.get_command(app).commands[name].make_context(name, arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_its_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("package", [drivers, reduction, rig, simulators])
def test_every_public_name_is_there(package):
    assert all(getattr(package, name) is not None for name in package.__all__)
