"""What is too large is refused before it is laid out in memory."""

import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from rig._errors import InputError
from rig._tables import limits, read_table


def test_a_file_over_the_limit(table_of, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    with pytest.raises(InputError, match="holds 2 MB, over the limit of 1 MB"):
        table_of("1,2\n" * 500_000)


def test_a_workbook_that_unpacks_over_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 3_000_000)
    with pytest.raises(InputError, match="unpacks to 3 MB, over the limit of 1 MB"):
        read_table(tmp_path / "a.xlsx")


@pytest.mark.parametrize("separator", [",", " "])
def test_too_many_columns(table_of, separator):
    with pytest.raises(InputError, match="over the limit of 10,000 columns"):
        table_of(separator.join(["1.5"] * 10_001))


def test_a_stray_cell_far_from_an_xlsx_table(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("CV1000000", 1)
    with pytest.raises(InputError, match=r"1,000,000 rows by 100 columns.*50,000,000 cells"):
        read_table(tmp_path / "a.xlsx")


def test_a_value_filled_over_a_whole_ods_sheet(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "")
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    with pytest.raises(InputError, match="1,000,000 rows by 1,000 columns"):
        read_table(tmp_path / "a.ods")


def test_reading_text_loads_no_heavy_library(samples):
    script = (
        "import pathlib, sys, rig._tables as t;"
        "t.read_table(pathlib.Path(sys.argv[1])).column('Flow').numbers(); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, samples / "points.csv"]
    loaded = subprocess.check_output(command, text=True, cwd=samples.parents[2]).split()
    assert "rig._tables" in loaded
    assert not {"pandas", "python_calamine", "nptdms", "pint", "charset_normalizer"} & set(loaded)
