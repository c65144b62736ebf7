"""Slips of the pen in a sheet, and slips of the finger in a command."""

import openpyxl
import pytest

RIG = """
[channels]
flow.accuracy = "0.5 % of reading"
inlet_pressure.accuracy = "1 kPa"
outlet_pressure.accuracy = "1 kPa"
torque.accuracy = "0.1 Nm"
speed.accuracy = "1 rpm"
"""
SHEET = """\
point,flow (m3/h),inlet pressure (kPa),outlet pressure (kPa),torque (Nm),speed (rpm)
1,54,95,5,5.2,1500
2,63,112,6,8.4,1502
3,72,135,7,12.1,1498
4,81,163,8,16.4,1501
5,90,196,9,21.0,1499
6,99,235,10,25.5,1500
7,108,280,11,30.0,1500
"""


@pytest.fixture
def command(patrig, rig_from, tmp_path):
    rig_from(RIG)

    def run(*options, sheet=SHEET, name="reduce"):
        (tmp_path / "sheet.csv").write_text(sheet, "utf-8")
        return patrig(name, "sheet.csv", "--rig", "rig.toml", *options)

    return run


def test_a_clean_sheet_draws_only_the_warning_of_its_missing_bores(command):
    done = command()
    assert "far off" not in done.out
    assert "no curve" not in done.out
    assert "both tappings to have the same bore and height" in done.err


@pytest.mark.parametrize(
    ("right", "wrong", "note"),
    [
        ("16.4", "1.64", "Point 4 lies far off the others in shaft power"),
        ("112", "212", "Point 2 lies far off the others in head"),
        ("1501", "1051", "same speed and impeller: point 4"),
    ],
)
def test_a_mistyped_reading_is_named(command, tmp_path, right, wrong, note):
    sheet = SHEET.replace(right, wrong)
    assert note in command(sheet=sheet).out
    command("--out", "report.html", sheet=sheet, name="report")
    assert note.lower() in (tmp_path / "report.html").read_text("utf-8")


def test_a_row_of_means_marked_by_its_symbol_is_no_point(command):
    assert command(sheet=SHEET + "Ø,81,173.7,8,16.9,1500\n").out == command().out


def test_a_converted_best_point_says_so_in_its_name(command):
    assert "1500 rpm → 1450 rpm" in command("--best", "--speed", "1450").out


@pytest.mark.parametrize("name", ["other.csv", "other.xlsx", "sequence.toml"])
def test_results_never_replace_somebodys_own_file(command, tmp_path, name):
    path = tmp_path / name
    openpyxl.Workbook().save(path) if name.endswith("xlsx") else path.write_text(SHEET)
    before = path.read_bytes()
    done = command("--out", name)
    assert (done.code, path.read_bytes()) == (2, before)
    assert "other than results" in done.err


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.json", "out.txt"])
@pytest.mark.parametrize("view", [[], ["--best"], ["--budget", "3"]])
def test_results_replace_earlier_results(command, name, view):
    assert [command(*view, "--out", name).code for _ in range(2)] == [0, 0]
