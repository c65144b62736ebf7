"""A draft loads as it stands, and takes each column for what a person would."""

from pathlib import Path

import pytest

import rig

PRESSURES = {"flow": "Q", "inlet_pressure": "p1", "outlet_pressure": "p2"}


@pytest.mark.parametrize(
    ("sheet", "mode", "columns"),
    [
        ("Q (L/s),p1 (bar),p2 (kPa)\n20,2,10\n", "turbine", PRESSURES),
        ("Q (L/s),p1 (kPa),p2 (bar)\n20,10,2\n", "pump", PRESSURES),
        ("Q (L/s),p1 (bar),p2 (bar),H (m)\n20,2,0,20\n", "turbine", PRESSURES),
        (
            "Suction (bar),Discharge (bar),T (N.m),T (°C),n (1/min)\n0,2,5,20,1450\n", "pump",
            {"inlet_pressure": "Suction", "outlet_pressure": "Discharge", "torque": "T#1",
             "temperature": "T#2", "speed": "n"},
        ),
        (
            "Suction (bar),Discharge (bar),Generator power (kW)\n0,2,1\n", "turbine",
            {"inlet_pressure": "Discharge", "outlet_pressure": "Suction",
             "electric_power": "Generator power"},
        ),
        ("Pump head (kPa),Power (kW)\n90,1\n", "pump",
         {"differential_pressure": "Pump head", "electric_power": "Power"}),
        ("Orifice (kPa),Mass (kg),Speed (rpm)\n9,4,1450\n", "turbine", {"speed": "Speed"}),
        ("ai 0 (V),ai 1 (V)\n1,2\n", "turbine", {"ai_0": "ai 0", "ai_1": "ai 1"}),
    ],
)  # fmt: skip
def test_what_columns_are_taken_for(command, reduced, sheet, mode, columns):
    Path("sheet.csv").write_text(sheet, encoding="utf-8")
    assert command("draft", "sheet.csv", "--out", "draft.toml")[0] == 0
    drafted = rig.load_rig("draft.toml")
    assert drafted.mode == mode
    assert {name: channel.spec.column for name, channel in drafted.channels.items()} == columns
    assert len(reduced(sheet, Path("draft.toml"))[0]) == 1


@pytest.mark.parametrize("reading", [30, -30])
def test_a_vacuum_is_below_the_atmosphere_whichever_its_sign(command, reduced, reading):
    Path("sheet.csv").write_text(f"Vacuum (kPa),Delivery (kPa)\n{reading},70\n")
    (row,), _ = reduced(Path("sheet.csv"), command("draft", "sheet.csv")[1])
    assert row["head_m"] == pytest.approx(100e3 / 998.2 / 9.80665, rel=1e-4)


def test_a_sheet_with_no_rig_file_gets_its_columns_and_a_draft(command):
    Path("sheet.csv").write_text("Flow rate [m³/h];Remarks\n36,5;fine\n", encoding="utf-8")
    status, out, messages = command("reduce", "sheet.csv")
    assert status == 2 and '[channels.flow]\ncolumn = "Flow rate"' in out
    assert "m³/h" in messages and "patrig draft sheet.csv --out rig.toml" in messages


def test_no_unit_is_guessed(command):
    Path("sheet.csv").write_text("Flow,Speed\n36,1450\n")
    command("draft", "sheet.csv", "--out", "draft.toml")
    status, _, message = command("reduce", "sheet.csv", "--rig", "draft.toml")
    assert status == 2 and "names no unit" in message
