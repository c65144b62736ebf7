"""XLSX, XLS and ODS files, each written by a library other than the one that reads it."""

from datetime import datetime

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from rig._errors import InputError
from rig._tables import TableOptions, read_table, read_tables

ROWS = [["Pump 7", ""], ["", ""], ["Q (L/s)", "H (m)"], [1.5, 10], [2.5, "12,5"], [4.25, "#DIV/0!"]]
COLUMNS = {"Q": ("L/s", [1.5, 2.5, 4.25]), "H": ("m", [10, 12.5, None])}


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_xlsx_whatever_its_suffix(tmp_path, contents):
    assert contents(read_table(write_xlsx(tmp_path / "a.csv", Data=ROWS))) == COLUMNS


def test_xls(tmp_path, contents):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for down, row in enumerate(ROWS):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    book.save(str(tmp_path / "a.xls"))
    assert contents(read_table(tmp_path / "a.xls")) == COLUMNS


def test_ods(tmp_path, contents):
    pd.DataFrame(ROWS).to_excel(tmp_path / "a.ods", engine="odf", header=False, index=False)
    assert contents(read_table(tmp_path / "a.ods")) == COLUMNS


def test_choosing_a_sheet(tmp_path):
    other = [["N (rpm)", "T (N.m)"], [1450, 2.5]]
    path = write_xlsx(tmp_path / "a.xlsx", Hidden=other, Pump=ROWS, Shaft=other, Notes=[["Dry"]])
    assert [table.rows for table in read_tables(path)] == [3, 1]
    assert "hidden sheet 'Hidden' skipped" in read_tables(path)[0].notes
    assert read_table(path, wanted=["N"]).place.endswith("sheet 'Shaft'")
    for sheet, name in [(2, "Shaft"), ("shaft", "Shaft"), ("Hidden", "Hidden")]:
        assert read_table(path, TableOptions(sheet=sheet)).place.endswith(f"sheet {name!r}")
    with pytest.raises(InputError, match=r"choose one with \[table\] sheet"):
        read_table(path)
    with pytest.raises(InputError, match=r"no sheet 'Motor'.*'Pump', 'Shaft'"):
        read_table(path, TableOptions(sheet="Motor"))


def test_header_row_passes_over_spare_sheets(tmp_path, contents):
    path = write_xlsx(tmp_path / "a.xlsx", Data=ROWS, Sheet2=[])
    assert contents(read_table(path, TableOptions(header_row=3))) == COLUMNS


def test_a_loggers_export_with_three_header_rows(tmp_path):
    rows = [
        ["Time", "Drive A", None, "Drive B", None, "Pressure", None, "Dial"],
        ["Time", "Torque", "Speed", "Torque", "Speed", "D P1", "P2", "Gauge 1"],
        ["(s)", "(Nm)", "(rev.min-1)", "(Nm)", "(rev.min-1)", "(bar)", "(bar)", "(mm)"],
        ["Series 1"],
        [0, 1.25, 1480, 0.5, 990, 0.125, -0.25, " -- "],
        [12.5, 1.75, 1470, 0.75, 980, 0.375, -0.5, " -- "],
    ]
    table = read_table(write_xlsx(tmp_path / "a.xlsx", Data=rows))
    names = ["Torque#1", "Speed#2", "Drive B Torque", "D P1", "P2"]
    assert [table.column(name).numbers()[1] for name in names] == [1.75, 980, 0.75, 0.375, -0.5]
    assert table.column("Speed#1").unit == "rev.min-1"
    assert table.time()[0].tolist() == [0, 12.5]
    assert list(table.notes) == ["row 4 skipped: not a row of values ('Series 1')"]


def test_merged_cells_formulas_and_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, dated = book.add_worksheet(), book.add_format({"num_format": "dd/mm/yy hh:mm"})
        sheet.write_row("B2", ["Time", "N (rpm)", "Q (L/s)", "H (m)"])
        sheet.write_column("B3", [datetime(2025, 2, 1, 0, 0), datetime(2025, 2, 1, 0, 2)], dated)
        sheet.merge_range("C3:C4", 1450, book.add_format())
        sheet.write_formula("D3", "=3/2", value=1.5)
        sheet.write("D4", 2.5)
        sheet.write("E3", 10)
        sheet.write("E4", datetime(2025, 5, 12), dated)  # 12.5, as a spreadsheet mistook it
    table = read_table(tmp_path / "a.xlsx")
    assert table.column("N").numbers().tolist() == [1450, 1450]
    assert table.column("Q").numbers().tolist() == [1.5, 2.5]
    assert (table.time()[0].tolist(), table.time()[1]) == ([0, 120], datetime(2025, 2, 1))
    with pytest.raises(InputError, match=r"cell E4 \(H\).* is a date or a time, not a number"):
        table.column("H").numbers()


def test_csv_lines_pasted_into_one_column(tmp_path, contents):
    lines = [["Q (L/s);H (m)"], ["1,5;10"], ["2,5;12,5"], ["4,25;"]]
    assert contents(read_table(write_xlsx(tmp_path / "a.xlsx", Data=lines))) == COLUMNS


def test_a_workbook_cut_short(tmp_path, table_of):
    data = write_xlsx(tmp_path / "a.xlsx", Data=ROWS).read_bytes()
    with pytest.raises(InputError, match="is damaged"):
        table_of(data[: len(data) // 2])
