"""A first rig file for a sheet, from the names and units of its columns."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from reduction._bench import ROLES
from rig._errors import InputError
from rig._setup.units import known_unit, parse_unit
from rig._tables import Column, Table, TableOptions, read_tables

# Names that laboratories use, tried in order. A column must also have a unit of the role's kind.
_NAMES = {
    "orifice_pressure": r"orifice.*|venturi.*",
    "differential_pressure": r"(dp|deltap|δp|diff.*|pressuredrop)\d?",
    "inlet_pressure": r"(p|pressure)(1|in|inlet|i)|(inlet|upstream).*",
    "outlet_pressure": r"(p|pressure)(2|out|outlet|o)|(outlet|downstream).*",
    "suction": r"ps|psuc.*|suction.*",
    "discharge": r"pd|pdis.*|(discharge|delivery).*",
    "atmospheric_pressure": r"p?atm.*|baro.*",
    "flow": r"q.{0,4}|.*flow.*|discharge|capacity",
    "head": r"h|ht|tdh|.*head",
    "speed": r"n|rpm|.*speed.*",
    "torque": r"t|m|tq|.*torque.*",
    "shaft_power": r"p(s|m|mech|shaft)|bhp|(shaft|mech|brake).*",
    "electric_power": r"p(e|el|elec|gen)|(elec|generator|motor|active).*",
    "voltage": r"[uv]|volt.*",
    "current": r"[ia]|current|amp.*",
    "temperature": r"t|tw|(water)?temp.*",
    "arm_mass": r"mass|weights?",
    "arm_force": r"f|force",
}
_ONE_OF_A_KIND = ("flow", "speed", "torque", "voltage", "current")


@dataclass(frozen=True)
class Draft:
    """`columns` has each column's name, its unit and the channel that it was taken for."""

    place: str
    columns: list[tuple[str, str, str]]
    text: str


def draft_rig(path: str | Path, *, sheet: str | None = None) -> Draft:
    """A draft for the table in which most is recognised."""
    tables = read_tables(Path(path), TableOptions(sheet=sheet))
    table = max(tables, key=lambda each: len(_recognised(each)))
    roles = _recognised(table)
    is_pump = bool({"suction", "discharge"} & roles.keys())
    sides = {"suction": "inlet_pressure", "discharge": "outlet_pressure"}
    roles = {sides.get(role, role): column for role, column in roles.items()}
    lines = [
        "# A draft: check each column, and add the accuracies.",
        f'mode = "{"pump" if is_pump else "turbine"}"                    # "turbine" or "pump"',
        '\n[machine]\n# impeller_diameter = "250 mm"',
        '\n# [inlet]\n# diameter = "100 mm"\n# elevation = "0 m"',
        '# [outlet]\n# diameter = "100 mm"',
    ]
    if {"electric_power", "current"} & roles.keys():
        lines.append(f'\n# [{"motor" if is_pump else "generator"}]\n# efficiency = "85 % ± 2 %"')
    if "orifice_pressure" in roles:
        lines.append('\n[orifice]\n# pipe = "100 mm"\n# bore = "60 mm"\n# tappings = "corner"')
    if {"arm_mass", "arm_force"} & roles.keys():
        lines.append('\n[arm]\n# length = "500 mm"')
    if len(tables) > 1:
        lines += ["\n[table]", *_whereabouts(table)]
    for role, column in roles.items():
        twins = table.matches(column.name)
        name = column.name + (f"#{twins.index(column) + 1}" if len(twins) > 1 else "")
        lines += [f"\n[channels.{role}]", f"column = {json.dumps(name, ensure_ascii=False)}"]
        if not column.unit:
            lines.append('# unit = ""                         # the column names none')
        lines.append('# accuracy = "0.5 % of reading"')
    taken = {id(column): role for role, column in roles.items()}
    columns = [(c.name, c.unit or "", taken.get(id(c), "")) for c in table.columns]
    return Draft(table.place, columns, "\n".join(lines) + "\n")


def _whereabouts(table: Table) -> list[str]:
    found = re.search(r"(?:, sheet ['\"](.*)['\"])?(?:, table (\d+))?$", table.place)
    sheet, number = found.groups() if found else (None, None)
    lines = [f"sheet = {json.dumps(sheet, ensure_ascii=False)}"] if sheet else []
    return lines + ([f"table = {number}"] if number else [])


def _fits(column: Column, kind: str) -> bool:
    try:
        return bool(known_unit(column.unit or "") and parse_unit(column.unit or "", kind))
    except InputError:
        return False


def _recognised(table: Table) -> dict[str, Column]:
    roles: dict[str, Column] = {}
    for role, pattern in _NAMES.items():
        kind = ROLES.get(role, "pressure")
        free = [column for column in table.columns if column not in roles.values()]
        bare = [(c, re.sub(r"[\W_]", "", c.name.lower())) for c in free]
        named = [(c, n) for c, n in bare if re.fullmatch(pattern, n) or n == role.replace("_", "")]
        # With no unit to go by, a single letter could be anything.
        found = [c for c, n in named if (_fits(c, kind) if c.unit else len(n) > 1 or n == "q")]
        if role in _ONE_OF_A_KIND:
            found += [c for c in free if c.unit not in (None, "Hz", "mA") and _fits(c, kind)]
        if found:
            roles[role] = found[0]
    measured = roles.keys() & {"differential_pressure", "inlet_pressure", "suction"}
    if table.matches("P3"):  # with more than two numbered gauges, 1 and 2 could be anywhere
        roles = {r: c for r, c in roles.items() if not re.fullmatch(r"[pP] ?\d", c.name)}
    derived = ["head"] * bool(measured) + ["shaft_power"] * ("torque" in roles)
    return {role: column for role, column in roles.items() if role not in derived}
