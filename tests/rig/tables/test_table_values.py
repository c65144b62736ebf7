"""Cells as numbers and as times."""

from datetime import UTC, datetime

import numpy as np
import pytest

from rig._errors import InputError
from rig._tables import read_table


@pytest.fixture
def column_of(table_of):
    def read(heading, cells, **settings):
        lines = [f"Point;{heading}", *(f"{i};{cell}" for i, cell in enumerate(cells, 1))]
        return table_of("\n".join(lines) + "\n", **settings).columns[1]

    return read


@pytest.mark.parametrize(
    ("heading", "cells", "numbers"),
    [
        ("N", ["1.450,5", "980"], [1450.5, 980]),
        ("N", ["1,450.5", "1,200"], [1450.5, 1200]),
        ("N", ["1 450,5", "1'200"], [1450.5, 1200]),
        ("N", ["1,450", "0,5"], [1.45, 0.5]),
        ("N", ["1,5E-3", "+,5", "2,5-"], [0.0015, 0.5, -2.5]),
        ("Q (L/s)", ["1.5", "90 L/min"], [1.5, 1.5]),
        ("T", ["20 °C", "212 °F"], [20, 100]),
        ("N (rpm)", ["1450", "25 Hz"], [1450, 1500]),
    ],
)
def test_numbers(column_of, heading, cells, numbers):
    assert column_of(heading, cells).numbers() == pytest.approx(numbers)


@pytest.mark.parametrize("mark", ["", " -- ", "#DIV/0!", "#N/A", "#WERT!", "n/a", "NaN", "-inf"])
def test_missing_is_never_zero(column_of, mark):
    np.testing.assert_array_equal(column_of("Q", [mark, "2.5"]).numbers(), [np.nan, 2.5])


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("N", ["980", "1,450"], r'is ambiguous; set \[table\] decimal to "." for 1450 or ","'),
        ("N", ["980", "1.450"], "is ambiguous"),
        ("Q", ["1.5", "about 2"], "is not a number"),
        ("Q", ["1.5", "2-3"], "is not a number"),
        ("Q", ["1.5", "2 -"], "is not a number"),
        ("Q", ["1.5", "(2.5)"], "may be negative"),
        ("Q", ["1.5", "1e999"], "is too large"),
        ("Q (L/s)", ["1.5", "2 bar"], "cannot be converted"),
        ("p (barg)", ["1.5", "20 psia"], "not measured from the same zero"),
        ("Q", ["1 L/s", "2", "3 m3/h"], "has no unit"),
    ],
)
def test_a_doubtful_cell_is_named(column_of, heading, cells, message):
    with pytest.raises(InputError, match=rf"line 3, column 2 .*{message}"):
        column_of(heading, cells).numbers()


def test_the_decimal_setting_settles_it_and_is_enforced(column_of):
    assert column_of("N", ["1,450"], decimal=".").numbers().tolist() == [1450]
    assert column_of("N", ["1,450"], decimal=",").numbers().tolist() == [1.45]
    with pytest.raises(InputError, match=r"check \[table\] decimal"):
        column_of("N", ["1,5"], decimal=".").numbers()


def test_other_columns_show_the_decimal_mark(table_of):
    assert table_of("Q;N\n1,5;1.450\n").column("N").numbers().tolist() == [1450]


TEN = datetime(2025, 3, 14, 10)


@pytest.mark.parametrize(
    ("heading", "cells", "seconds", "start"),
    [
        ("Time (min)", ["0.5", "2"], [30, 120], None),
        ("Time", ["23:59:59", "00:00:01,5"], [0, 2.5], None),
        ("Time", ["11:59 AM", "12:01 PM"], [0, 120], None),
        ("Time (mm:ss)", ["00:30", "45:00"], [0, 2670], None),
        ("Time", ["14/03/2025 10:00", "01/04/2025 10:00"], [0, 18 * 86400], TEN),
        ("Time", ["March 14, 2025 10:00:00", "March 14, 2025 10:00:07"], [0, 7], TEN),
        ("Time", ["20250314T100000", "20250314T100100"], [0, 60], TEN),
        ("Time", ["2025-03-14T10:00Z", "2025-03-14T11:01+01:00"], [0, 60], TEN.replace(tzinfo=UTC)),
        ("Time", ["1741946400", "1741946405"], [0, 5], TEN.replace(tzinfo=UTC)),
        ("Timestamp", ["45730.25", "45730.5"], [0, 21600], datetime(2025, 3, 14, 6)),
    ],
)
def test_times(column_of, heading, cells, seconds, start):
    times = column_of(heading, cells).times()
    assert (times[0].tolist(), times[1]) == (seconds, start)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2025 10:00"], r'date_order to "DMY" for 2025-02-01 or "MDY" for 2025-01-02'),
        (["31.02.2025 10:00"], "is not a date"),
        (["00:30", "45:00"], "hours and minutes or minutes and seconds"),
        (["45730.25", "45732.5"], "seconds or a spreadsheet's date"),
        (["10:00:00", "noon"], "line 3, column 2 .* is not a date or a time"),
        (["2025-03-14T10:00Z", "2025-03-14T10:01"], "all or none a zone"),
    ],
)
def test_a_doubtful_time_is_named(column_of, cells, message):
    with pytest.raises(InputError, match=message):
        column_of("Time", cells).times()


def test_date_and_time_in_two_columns(table_of):
    seconds, start = table_of("Date,Time,Q\n14.03.2025,10:00:00,1\n15.03.2025,10:00:02,2\n").time()
    assert (seconds.tolist(), start) == ([0, 86402], TEN)


def test_a_log_keeps_its_gaps(samples):
    seconds, start = read_table(samples / "log.csv").time()
    assert (seconds.tolist(), start) == ([0, 1, 3, 4], datetime(2025, 3, 14, 9, 59, 58))


def test_dates_alone_are_no_time_axis(table_of):
    assert table_of("Date,Q\n2025-03-14,1\n2025-03-15,2\n").time() is None
