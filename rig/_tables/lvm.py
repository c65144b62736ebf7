"""LabVIEW's text files (LVM): a file header, then segments that each have a header of their own."""

import dataclasses
import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from rig._errors import InputError
from rig._tables import limits
from rig._tables.cells import value_columns
from rig._tables.column import Column
from rig._tables.decimals import Decimals
from rig._tables.grid import cell_at
from rig._tables.labels import Label, split_label
from rig._tables.options import TableOptions
from rig._tables.quantities import read_numbers
from rig._tables.table import Table
from rig._tables.times import read_moments

SIGNATURE = "LabVIEW Measurement"
_KEYWORD = re.compile(r"\*\*\*|(?!NaN|Inf)[A-Za-z]")


@dataclass(frozen=True)
class _Segment:
    settings: dict[str, list[str]]
    names: list[str]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def setting(self, name: str, column: int) -> str:
        """A channel's setting stands in the channel's own column, or in that of its X values."""
        cells = self.settings.get(name, [])
        own_x = column > 1 and self.names[column - 1] == "X_Value"
        return str(cell_at(cells, column) or (cell_at(cells, column - 1) if own_x else ""))

    def start(self, column: int) -> datetime | None:
        day, clock = self.setting("Date", column), self.setting("Time", column)
        try:
            return read_moments([f"{day} {clock}"], "", None, str)[1] if day and clock else None
        except InputError:
            return None


def read_lvm(text: str, options: TableOptions, place: str, notes: tuple[str, ...]) -> list[Table]:
    declared = re.search(r"^Separator([^\w\n])", text[:2000], re.M)
    separator = declared[1] if declared else "\t"
    mark = re.search(r"^Decimal_Separator.([.,])", text[:2000], re.M)
    segments = [segment for segment in _segments(text, separator, place) if segment.rows]
    tables = []
    for _, group in itertools.groupby(segments, _channels):
        run = list(group)
        # The oldest files do not declare their mark, but LabVIEW never marks thousands.
        commas = any("," in cell for row in run[0].rows[:50] for cell in row[:2])
        decimals = Decimals(options.decimal or (mark[1] if mark else "," if commas else "."))
        tables.append(_table(run, decimals, place, notes))
    return [table for table in tables if table.columns]


def _channels(segment: _Segment) -> tuple[list[str], list[str] | None]:
    return segment.names, segment.settings.get("Y_Unit_Label")


def _segments(text: str, separator: str, place: str) -> Iterator[_Segment]:
    settings: dict[str, list[str]] = {}
    segment, special = None, False
    limits.check_shape(place, text.count("\n"), 1)
    for number, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in line.split(separator)]
        if special or cells[0] == "***Start_Special***":
            special = cells[0] != "***End_Special***"
        elif cells[0] == "X_Value":
            if segment:
                yield segment
            segment = _Segment(dict(settings), [_unescaped(cell) for cell in cells])
        elif _KEYWORD.match(cells[0]):
            if (
                segment
                and segment.rows
                and cells[0] not in (*settings, "***End_of_Header***", "Notes")
            ):
                raise InputError(
                    f"{place}, line {number}: {cells[0]!r} is neither a value nor part of a "
                    "header; correct or delete the line"
                )
            settings[cells[0]] = cells
        elif segment and any(cells):
            if value_columns(cells[len(segment.names) :]):
                raise InputError(
                    f"{place}, line {number}: has more values than there are channels; "
                    "correct or delete the line"
                )
            segment.rows.append(cells)
            segment.lines.append(number)
    if segment:
        yield segment


def _unescaped(text: str) -> str:
    return re.sub(r"\\(09|0A|0D|2C|5C)", lambda match: chr(int(match[1], 16)), text)


def _table(
    run: Sequence[_Segment], decimals: Decimals, place: str, notes: tuple[str, ...]
) -> Table:
    first = run[0]
    rows = [row for segment in run for row in segment.rows]
    lines = [line for segment in run for line in segment.lines]
    limits.check_shape(place, len(rows), len(first.names))
    started = first.start(1)
    columns = []
    for index, name in enumerate(first.names):
        cells = [cell_at(row, index) for row in rows]
        if name == "X_Value" or (name in ("", "Comment") and not any(cells)):
            continue
        label = split_label(name)
        if unit := _unescaped(first.setting("Y_Unit_Label", index)):
            label = (
                Label(name, unit, name) if not label.unit else dataclasses.replace(label, unit=unit)
            )
        where = functools.partial(_where, place, lines, index)
        timed = name != "Comment" and first.setting("X_Dimension", index) in ("Time", "")
        own_time = _seconds(run, index, started, decimals, place) if timed else None
        columns.append(Column(label, cells, where, decimals, own_time=own_time))
    stated = first.setting("Samples", 1)
    if len(run) == 1 and stated.isdecimal() and len(stated) < 15 and int(stated) > len(rows):
        notes = (*notes, f"the header promises {stated} samples, but there are {len(rows)}")
    return Table(place, columns, len(rows), notes, started)


def _where(place: str, lines: Sequence[int], column: int, row: int) -> str:
    return f"{place}, line {lines[row]}, column {column + 1}"


def _seconds(
    run: Sequence[_Segment], column: int, started: datetime | None, decimals: Decimals, place: str
) -> NDArray[np.float64] | None:
    x_column = max(i for i in range(column) if run[0].names[i] == "X_Value")
    pieces: list[NDArray[np.float64]] = []
    for segment in run:
        where = functools.partial(_where, place, segment.lines, x_column)
        written = [cell_at(row, x_column) for row in segment.rows]
        settings = [segment.setting("X0", column) or "0", segment.setting("Delta_X", column)]
        zero, step = read_numbers(settings, None, decimals, lambda _: f"{place}, X0 or Delta_X")
        if any(written):
            seconds = read_numbers(written, None, decimals, where)
        elif step > 0:
            seconds = zero + step * np.arange(len(written), dtype=np.float64)
        else:
            return None
        if pieces and seconds[0] <= pieces[-1][-1]:  # each segment counts from its own start
            start = segment.start(column)
            later = (start - started).total_seconds() if start and started else 0.0
            following = pieces[-1][-1] + step - seconds[0]
            seconds = seconds + (later if seconds[0] + later > pieces[-1][-1] else following)
        pieces.append(seconds)
    return np.concatenate(pieces)
