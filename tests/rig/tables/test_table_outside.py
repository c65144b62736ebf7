"""Real files from other laboratories, against the answers that come with them."""

import math

import numpy as np
import pandas as pd
import pytest

from rig._tables import TableOptions, read_table, read_tables


def test_a_workbook_of_two_pump_tests(outside):
    first, second = read_tables(outside / "Pump_Analysis_Datasets.xlsx")
    assert (first.rows, second.rows) == (8, 13)
    assert [first.column(name).unit for name in ("Q", "ps", "I")] == ["gpm", "psig", "A"]
    rise = first.column("pd").numbers() - first.column("ps").numbers()
    assert rise * 144 / 62.2 + 3 == pytest.approx(first.column("H (ft)").numbers(), abs=0.1)
    power = second.column("T").numbers() * 1100 * math.tau / 60
    assert power == pytest.approx(second.column("P_mech").numbers(), abs=0.05)


def test_a_teaching_rigs_export(outside):
    names = ["Time", "D P1", "P2", "P4", "Torque#1", "Speed#1"]
    table = read_table(outside / "Pump1-Corrected.xlsx", wanted=names)
    assert [table.column(name).unit for name in names] == ["s", *["bar"] * 3, "Nm", "rev.min-1"]
    row = table.time()[0].tolist().index(67.5)
    _, venturi, inlet, outlet, torque, speed = (table.column(n).numbers()[row] for n in names)
    velocity = math.sqrt(2 * venturi * 1e5 / 1000 / (1 - (18.5 / 27.2) ** 4))
    assert 0.97 * math.pi / 4 * 0.0185**2 * velocity == pytest.approx(0.72e-3, abs=5e-6)
    assert (outlet - inlet) * 100 == pytest.approx(66)
    assert torque * speed * math.tau / 60 == pytest.approx(118, abs=1)
    assert np.isnan(table.column("Gauge 1").numbers()).all()


def test_three_aligned_tables(outside):
    table = read_table(outside / "experiment_data.txt", TableOptions(table=1))
    flow, inlet, outlet, power = (
        table.column(name).numbers()[0] for name in ("Q", "P_vacuum", "P_pressure", "Power")
    )
    assert (outlet - inlet) / 9.81 == pytest.approx(6.952, abs=5e-4)
    assert flow / 3600 * (outlet - inlet) / (0.85 * power) == pytest.approx(0.245, abs=1e-3)
    assert len(read_tables(outside / "experiment_data.txt")) == 3


def test_a_pump_loops_log(outside):
    table = read_table(outside / "skab-12.csv")
    flow = table.column("Volume Flow RateRMS").numbers()[:500]
    assert (flow.mean(), flow.std(ddof=1)) == pytest.approx((126.305, 0.869), abs=5e-4)
    steps = np.diff(table.time()[0])
    assert steps.min() == 1 < steps.max()


def test_a_wide_csv_reads_as_in_pandas(outside):
    expected = pd.read_csv(outside / "Perf-1.0.csv")
    table = read_table(outside / "Perf-1.0.csv")
    for name in expected:
        np.testing.assert_allclose(table.column(name).numbers(), expected[name], rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [("short.lvm", 10, [0.914018, 1.204792]), ("multi_time_column.lvm", 3, [-0.035229, 0.532608])],
)
def test_lvm(outside, name, rows, first):
    table = read_table(outside / name)
    assert (table.rows, [column.numbers()[0] for column in table.columns]) == (rows, first)


def test_tdms(outside):
    table = read_table(outside / "raw1.tdms")
    assert (len(table.columns), table.rows) == (7, 2000)
    assert np.diff(table.time()[0]) == pytest.approx(2e-5)
    assert table.column("First  Channel").numbers()[0] == pytest.approx(-0.18402661, abs=5e-9)
