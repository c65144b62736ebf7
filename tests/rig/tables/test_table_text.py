"""Encodings, separators, quotes and aligned text."""

import pytest

from rig._errors import InputError
from rig._tables import TableOptions, read_table, read_tables

TEXT = "Q (m³/h),Water (°C)\n18.5,19.25\n21.75,-0.5\n"
COLUMNS = {"Q": ("m³/h", [18.5, 21.75]), "Water": ("°C", [19.25, -0.5])}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_encodings(table_of, contents, encoding):
    table = table_of(TEXT.encode(encoding))
    assert contents(table) == COLUMNS
    assert any("[table] encoding" in note for note in table.notes) == encoding.startswith("cp")


def test_a_code_page_can_be_set(table_of):
    table = table_of("Расход;Напор\n1,5;2,5\n".encode("cp1251"), encoding="cp1251")
    assert [column.name for column in table.columns] == ["Расход", "Напор"]


def test_a_stray_windows_byte_does_not_spoil_utf8(table_of, contents):
    table = table_of(TEXT.encode() + "Gemessen von Müller\n".encode("cp1252"))
    assert contents(table) == COLUMNS
    assert "Müller" in table.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r\r\n"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("-", "−"),
        TEXT.replace("-0.5", "0.5-"),
        TEXT.replace(",", " , "),
        TEXT.replace(",", "|"),
        TEXT.replace("\n", ",,\n"),
        TEXT.replace("18.5", "\x1b[32m18.5\x1b[0m"),
        TEXT.replace("18.5", '"=""18.5"""'),
        TEXT.rstrip(),
        TEXT + "\0" * 40,
        "# " + TEXT,
        "sep=;\n" + TEXT.replace(",", ";").replace(".", ","),
        "".join(f'"{line}"\n' for line in TEXT.splitlines()),
        '"Q\n(m³/h)","Water\n(°C)"\n18.5,19.25\n21.75,-0.5\n',
        "Q (m³/h)\tWater (°C)\n18.5\t\t19.25\n21.75\t\t-0.5\n",
        "| Q (m³/h) | Water (°C) |\n|---|---|\n| 18.5 | 19.25 |\n| 21.75 | -0.5 |\n",
        "Q (m³/h) Water (°C)\n18.5 19.25\n21.75 -0.5\n",
        "   Q   Water\nm³/h      °C\n----   -----\n18,5   19,25\n21,75   -0,5\n",
    ],
)
def test_ways_of_saving_one_table(table_of, contents, text):
    assert contents(table_of(text)) == COLUMNS


def test_quoted_cells_keep_their_commas(samples):
    table = read_table(samples / "points.csv")
    assert table.column("Remark").texts()[2] == "noisy, repeated"
    assert table.column("Point").texts() == ["1", "2", "3", "4"]


def test_one_column_of_decimal_commas_is_not_two_columns(table_of, contents):
    assert contents(table_of("flow\n1,5\n2,25\n")) == {"flow": (None, [1.5, 2.25])}


def test_gaps_in_aligned_text_stay_in_their_columns(table_of, contents):
    text = "Q    H     N\n1.5        1450\n2.5  3.5   1450\n     4.5   1451\n"
    assert contents(table_of(text)) == {
        "Q": (None, [1.5, 2.5, None]),
        "H": (None, [None, 3.5, 4.5]),
        "N": (None, [1450, 1450, 1451]),
    }


@pytest.mark.parametrize("status", ["", "  OK"])
def test_a_date_and_its_time_are_one_aligned_cell(table_of, status):
    table = table_of(
        f"Time                 Q{status and '    Status'}\n"
        f"2025-03-14 10:00:00  1.5{status}\n2025-03-14 10:00:04  2.5{status}\n"
    )
    assert (table.time()[0].tolist(), table.column("Q").numbers().tolist()) == ([0, 4], [1.5, 2.5])


def test_three_aligned_tables(samples, contents):
    path = samples / "three_tables.txt"
    assert [table.rows for table in read_tables(path)] == [3, 2, 2]
    assert contents(read_table(path, TableOptions(table=1))) == {
        "Speed": ("rpm", [1500, 1500, 1500]),
        "Q": ("m3/h", [21.5, 24.25, 27.75]),
        "P_in": ("kPa", [182.5, 214, 256.5]),
        "P_out": ("kPa", [-4.5, -5.5, -7]),
        "No": (None, [1, 2, 3]),
    }
    assert read_table(path, TableOptions(table="runaway")).title == "Table 2: Runaway"
    assert read_table(path, wanted=["P_diff"]).title == "Table 3: Pipe loss"
    with pytest.raises(InputError, match=r"holds 3 tables; choose one with \[table\] table"):
        read_table(path)
    with pytest.raises(InputError, match="there is no table 4"):
        read_table(path, TableOptions(table=4))


def test_a_line_cut_short_gives_no_half_number(table_of):
    table = table_of("Q,N,H\n1,1450,7\n2,1451,8\n3,1452,9\n4,14")
    assert table.column("N").numbers().tolist() == [1450, 1451, 1452]
    assert list(table.notes) == ["line 5 skipped: cut short ('4,14')"]


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("", {}, "is empty"),
        ("Q,H\n", {}, "no table with rows of numbers"),
        ("Q,H\n1.5,2\n2,5,3\n", {}, "line 3: .* has 3 cells where the header has 2"),
        ('Q,H,Note\n1,2,"open\n3,4,shut\n5,6,shut\n', {}, r'line 2: a quote \("\) is not closed'),
        ("Q,H\n1,2\n3\0,4\n", {}, "line 3: holds binary data"),
        ("<html><table><tr><td>1</td></tr></table>", {}, "is a web page"),
        (TEXT.encode("cp1252"), {"encoding": "utf-8"}, "line 1: is not utf-8 text"),
        (TEXT, {"encoding": "klingon"}, "encoding 'klingon' is not known"),
        (TEXT, {"separator": "::"}, "use one character"),
        (TEXT, {"header_row": 9}, "header_row is 9, but that line is empty"),
    ],
)
def test_refusals_name_the_cause(table_of, content, settings, message):
    with pytest.raises(InputError, match=message):
        table_of(content, **settings)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)
