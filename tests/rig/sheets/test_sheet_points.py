"""Which rows make a point."""

import datetime
from pathlib import Path

import numpy as np
import pytest

import rig

FLOW = "[channels.flow]\n"


def flows(rows):
    return [1000 * row["flow_m3_s"] for row in rows]


def log(values, seconds=None):
    start, seconds = datetime.datetime(2025, 3, 14, 10), seconds or range(len(values))
    stamps = [start + datetime.timedelta(seconds=second) for second in seconds]
    lines = (f"{stamp};{value:.4f}\n" for stamp, value in zip(stamps, values, strict=True))
    return "datetime;flow (L/s)\n" + "".join(lines)


def test_rows_of_one_name_are_samples_with_students_interval(reduced):
    rows, _ = reduced("point,flow (L/s)\nA,9\nA,10\nA,11\nB,20\n", FLOW)
    assert flows(rows) == pytest.approx([10, 20])
    assert rows[0]["flow_m3_s_U95"] == pytest.approx(4.303e-3 / 3**0.5, rel=0.03)


def test_a_name_written_once_serves_the_rows_below(reduced):
    rows, _ = reduced("point,flow (L/s)\n1,9\n,11\n2,19\n,21\n", FLOW)
    assert flows(rows) == pytest.approx([10, 20])


def test_unnamed_rows_between_marked_points_are_left_out_with_a_word(reduced):
    rows, messages = reduced("point,flow (L/s)\n,3\n1,9\n1,11\n,15\n2,19\n2,21\n", FLOW)
    assert flows(rows) == pytest.approx([10, 20])
    assert "2 rows left out" in messages


def test_points_numbered_afresh(reduced):
    sheet = "point,valve,flow (L/s)\n1,open,10\n2,open,20\n1,half,6\n2,half,12\n"
    assert "lie apart, and are averaged" in reduced(sheet, FLOW)[1]
    rows, _ = reduced(sheet, 'table.labels = ["valve"]\n' + FLOW)
    assert flows(rows) == pytest.approx([10, 20, 6, 12])


def test_a_pause_between_points_does_not_change_their_intervals(reduced):
    values = np.random.default_rng(1).normal(10, 0.2, 60)

    def intervals(pause):
        lines = (f"{n // 30},{n + pause * (n // 30)},{x:.3f}\n" for n, x in enumerate(values))
        rows, _ = reduced("point,time (s),flow (L/s)\n" + "".join(lines), FLOW)
        return [row["flow_m3_s_U95"] for row in rows]

    assert intervals(3600) == pytest.approx(intervals(0))


def test_a_log_is_cut_into_plateaus(reduced):
    truth = np.interp(np.arange(200), [0, 60, 70, 130, 140, 200], [10, 10, 15, 15, 20, 20])
    sheet = log(np.random.default_rng(2).normal(truth, 0.05))
    rows, messages = reduced(sheet, FLOW)
    assert flows(rows) == pytest.approx([10, 15, 20], abs=0.03)
    assert [row["time_s"] for row in rows] == pytest.approx([0, 70, 140], abs=3)
    assert "cut into 3 steady plateaus" in messages
    assert rig.open_run("run.h5").header.date == datetime.date(2025, 3, 14)
    assert len(reduced(sheet, 'table.points = "rows"\n' + FLOW)[0]) == 200
    whole, _ = reduced(sheet, 'table.points = "whole"\n' + FLOW)
    assert flows(whole) == pytest.approx([truth.mean()], abs=0.02)


def test_stamps_coarser_than_the_samples(reduced):
    rows, _ = reduced(log([10] * 150 + [15] * 150, [n // 5 for n in range(300)]), FLOW)
    assert flows(rows) == pytest.approx([10, 15])


def test_a_log_that_never_settles_is_flagged(reduced):
    (row,), _ = reduced(log(np.linspace(10, 30, 120)), FLOW)
    assert "not steady" in row["flags"]


def test_a_long_table_with_no_times_is_cut_only_when_asked(reduced):
    sheet = "flow (L/s)\n" + "10\n" * 60 + "15\n" * 60
    rows, messages = reduced(sheet, FLOW)
    assert len(rows) == 120 and 'points = "plateaus"' in messages
    rows, messages = reduced(sheet, 'table.points = "plateaus"\n' + FLOW)
    assert flows(rows) == pytest.approx([10, 15]) and "1 s apart" in messages


def test_a_column_of_one_date_dates_the_sheet(reduced):
    reduced("Date,flow (L/s)\n2025-03-14,10\n2025-03-14,12\n", FLOW)
    assert rig.open_run("run.h5").header.date == datetime.date(2025, 3, 14)


def test_a_logs_ambiguous_times_are_refused_and_a_short_sheets_are_set_aside(command, reduced):
    lines = [f"{45730.5 + n / 86400:.8f},10.25\n" for n in range(40)]
    assert "its times are not used" in reduced("time,flow (L/s)\n" + "".join(lines[:5]), FLOW)[1]
    Path("log.csv").write_text("time,flow (L/s)\n" + "".join(lines))
    status, _, message = command("reduce", "log.csv", "--rig", "rig.toml")
    assert status == 2 and "put (s) in the heading" in message


def test_an_accent_is_one_label_however_it_is_stored(reduced):
    rows, _ = reduced("point,blades,flow (L/s)\n1,us\u00e9,9\n1,use\u0301,11\n", FLOW)
    assert flows(rows) == pytest.approx([10])
