"""LabVIEW's LVM and TDMS files."""

from datetime import UTC, datetime

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from rig._errors import InputError
from rig._tables import TableOptions, read_table


@pytest.fixture
def lvm(samples):
    return (samples / "comma.lvm").read_text(encoding="utf-8")


def test_lvm_with_decimal_commas_and_no_time_column(table_of, contents, lvm):
    table = table_of(lvm)
    assert contents(table) == {
        "Inlet (PT1)": ("bar", [1.625, 1.75, 1.875]),
        "Torque": ("N-m", [4.125, 4.25, -4.375]),
    }
    assert table.time()[0].tolist() == [0, 0.25, 0.5]
    assert table.started == datetime(2025, 3, 14, 8, 15, 30, 250000)


def test_lvm_separated_by_commas(table_of, lvm):
    table = table_of(lvm.replace(",", ".").replace("\t", ",").replace("Tab", "Comma"))
    assert table.column("Torque").numbers().tolist() == [4.125, 4.25, -4.375]


def test_lvm_with_a_time_column_for_each_channel(samples):
    table = read_table(samples / "own_times.lvm")
    assert [column.own_time.tolist() for column in table.columns] == [[0, 0.1], [0, 0.5]]
    assert table.column("Speed").numbers().tolist() == [1450.5, 1451.5]
    assert list(table.notes) == ["the header promises 1000 samples, but there are 2"]


def test_lvm_segments_follow_on_at_their_own_start(table_of, lvm):
    later = lvm[lvm.index("Channels") :].replace("08:15:30", "08:15:40")
    assert table_of(f"{lvm}\n{later}").time()[0].tolist() == [0, 0.25, 0.5, 10, 10.25, 10.5]


@pytest.mark.parametrize(
    ("line", "message"), [("oops\t1\t2", "neither a value"), ("\t1\t2\t3\t4", "more values than")]
)
def test_a_damaged_lvm_line_is_named(table_of, lvm, line, message):
    with pytest.raises(InputError, match=f"line 24: .*{message}"):
        table_of(f"{lvm}{line}\n")


@pytest.fixture
def tdms(tmp_path):
    timing = {"wf_increment": 0.5, "wf_start_time": np.datetime64("2025-03-14T08:00:00")}
    scaling = {
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.25,
        "NI_Scale[0]_Linear_Y_Intercept": -1.0,
        "unit_string": "bar",
    }
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(
            [
                ChannelObject("Rig", "Inlet  side", np.int16([8, 10, 12]), timing | scaling),
                ChannelObject("Rig", "Q (L/s)", np.array([1.5, 2.5]), timing),
                ChannelObject("Spare", "Count", np.arange(10.0)),
            ]
        )
    return tmp_path / "a.tdms"


def test_tdms_is_scaled_and_timed(tdms, contents):
    table = read_table(tdms, TableOptions(sheet="Rig"))
    assert contents(table) == {"Inlet side": ("bar", [1, 1.5, 2]), "Q": ("L/s", [1.5, 2.5, None])}
    assert table.time()[0].tolist() == [0, 0.5, 1]
    assert table.started == datetime(2025, 3, 14, 8, tzinfo=UTC)
    assert list(table.notes) == ["'Q (L/s)' ends after 2 of 3 samples"]


def test_tdms_without_timing_has_no_time_axis(tdms):
    assert read_table(tdms, wanted=["Count"]).time() is None


def test_tdms_cut_short(tdms, table_of):
    table = table_of(tdms.read_bytes()[:-16], sheet="Spare")
    assert table.column("Count").numbers().tolist() == list(range(8))
    assert "cut short" in table.notes[0]
    with pytest.raises(InputError, match=r"damaged TDMS|no table"):
        table_of(tdms.read_bytes()[:60])
