import csv

import pytest

from rig._cli import main


def patrig(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def test_the_demo_leaves_its_files_beside_an_earlier_run(tmp_path, capsys, words, jain):
    (tmp_path / "demo.h5").write_bytes(b"earlier")
    assert patrig("demo", "--out", tmp_path) == 0
    said = capsys.readouterr()
    made = sorted(path.name for path in tmp_path.glob("demo-2*"))
    plots = [f"demo-2-{name}-phi.png" for name in ("efficiency", "pi", "psi")]
    assert made == [*plots, "demo-2.csv", "demo-2.h5", "demo-2.html"]
    assert all(name in said.out for name in made)
    assert "patrig reduce" in said.err
    assert (tmp_path / "demo.h5").read_bytes() == b"earlier"
    with (tmp_path / "demo-2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 8
    best = max(rows, key=lambda row: float(row["efficiency"]))
    assert abs(float(best["efficiency"]) - jain.best(1100)[0]) < float(best["efficiency_U95"])
    assert "SIMULATED" in words(tmp_path / "demo-2.html")


def test_report_takes_its_options(sheet, jain, tmp_path, words):
    results = sheet([{n: row[n] for n in ("flow", "head")} for row in jain.curve(1100)], exact=True)
    page, folder = tmp_path / "a.html", tmp_path / "figures"
    status = patrig(
        "report", results.run.place, tmp_path / "absent.csv", "--rig", results.rig.document.place,
        "--out", page, "--figures", folder, "--degree", 2, "--density", 500,
        "--exclude", "2=air in the line", "--title", "Trial 7",
    )  # fmt: skip
    assert status == 1  # one input of the two is missing
    for expected in ("Trial 7", "degree 2", "Converted to 500 kg/m³", "excluded: air in the line"):
        assert expected in words(page)
    assert {path.suffix for path in folder.glob("curves.*")} == {".png", ".svg", ".pdf"}
    assert "Converted to 500" in (folder / "head-flow.svg").read_text(encoding="utf-8")


def test_a_report_is_not_passed_off_as_a_pdf(tmp_path, capsys):
    assert patrig("report", "run.h5", "--out", tmp_path / "report.pdf") == 2
    assert "name it .html" in capsys.readouterr().err
