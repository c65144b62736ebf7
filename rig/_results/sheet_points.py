"""Which of a sheet's rows make each point: those that share a name, a plateau, or one alone."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reduction._bench import HYDRAULIC
from reduction._plateaus import find_plateaus
from rig._errors import InputError
from rig._runs.model import MarkedPoint
from rig._setup.channel import Array
from rig._setup.constants import CHANGEABLE
from rig._setup.files import key
from rig._setup.rig import Rig
from rig._setup.units import parse_unit
from rig._setup.wiring import positive
from rig._tables import Table

# With this many rows, this close in time, a table is a logger's and not a list of test points.
_LOG_ROWS, _LOG_STEP = 100, 10.0
_Span = tuple[str, int, int]
_Labels = dict[str, list[float | str | None]]


@dataclass(frozen=True)
class Layout:
    """`order` lists the rows so that each point's are together, and `times` goes with it."""

    order: NDArray[np.intp]
    times: Array
    points: list[MarkedPoint]
    started: datetime.datetime | None
    independent: bool
    is_log: bool
    label_units: dict[str, tuple[str, str]]
    groups: list[str]


def lay_out(table: Table, rig: Rig, values: Mapping[str, Array], notes: list[str]) -> Layout:
    spec = rig.file.table
    named = table.column(spec.point) if spec.point else None if spec.points else table.find("point")
    clock, started = _clock(table, rig, notes)
    labels, units = _labels(table, rig)
    order = np.arange(table.rows)
    step = float(np.nanmedian(np.abs(np.diff(clock)))) if clock is not None else np.inf
    way = spec.points or ("plateaus" if table.rows >= _LOG_ROWS and step <= _LOG_STEP else "rows")
    if named:
        order, spans = _by_name(_filled(named.texts()), labels)
    times = _rising(clock[order]) if clock is not None else np.arange(table.rows, dtype=float)
    flags: tuple[str, ...] = ()
    if named is None and way == "rows":
        spans = [(str(row + 1), row, row + 1) for row in range(table.rows)]
        if clock is not None:
            labels["time"], units["time"] = clock.tolist(), ("s", "time")
    elif named is None:
        with rig.document.blamed(), key("table", "shortest_plateau"):
            shortest = positive(spec.shortest_plateau, "time")
        spans = _plateaus(times, values, shortest, notes) if way == "plateaus" else []
        if way == "plateaus" and not spans and times[-1] - times[0] > 2 * shortest:
            flags = ("not steady: the log has no plateau",)
        spans = spans or [("1", 0, table.rows)]
    before = times[0] - min(step, 1.0) / 2 - 1e-6
    edges = np.concatenate([[before], (times[1:] + times[:-1]) / 2, times[-1:]])
    points = [
        MarkedPoint(name, float(edges[a]), float(edges[b]), _labels_at(labels, order[a]), flags)
        for name, a, b in spans
    ]
    groups = [name for name in labels if name not in (*CHANGEABLE, "repeat", "time")]
    is_log = named is None and way != "rows"
    return Layout(order, times, points, started, clock is None, is_log, units, groups)


def _clock(
    table: Table, rig: Rig, notes: list[str]
) -> tuple[Array | None, datetime.datetime | None]:
    if name := rig.file.table.time:
        found = table.column(name).times()
    else:
        try:
            found = table.time() or (np.empty(0), None)
        except InputError:
            if table.rows >= _LOG_ROWS:  # its points depend on it
                raise
            notes.append("its times cannot be read, and are not used")
            return None, table.started
    seconds, started = found[0], found[1] or table.started
    if np.isfinite(np.diff(seconds)).sum() < 1 or not np.nanmax(seconds) > np.nanmin(seconds):
        return None, started
    return seconds, started.astimezone(datetime.UTC) if started and started.tzinfo else started


def _rising(seconds: Array) -> Array:
    """Times in strict order: gaps filled in, restarts joined on, equal stamps spread apart."""
    rows = np.arange(len(seconds))
    known = np.isfinite(seconds)
    seconds = np.interp(rows, rows[known], seconds[known])
    steps = np.diff(seconds)
    if (steps > 0).all():
        return seconds
    usual = float(np.median(np.abs(steps[steps != 0])))
    seconds = seconds[0] + np.append(0.0, np.cumsum(np.where(steps < 0, usual, steps)))
    stamps, first = np.unique(seconds, return_index=True)
    ends = np.append(first, len(rows)), np.append(stamps, stamps[-1] + usual)
    return np.asarray(np.interp(rows, *ends))


def _filled(texts: list[str]) -> list[str]:
    """An empty cell repeats the one above, as under a merged cell."""
    filled: list[str] = []
    for text in texts:
        filled.append(text.strip() or (filled[-1] if filled else ""))
    return filled


def _by_name(names: list[str], labels: _Labels) -> tuple[NDArray[np.intp], list[_Span]]:
    """Points that are numbered afresh for each impeller are still different points."""
    rows: dict[tuple[object, ...], list[int]] = {}
    apart = [column for name, column in labels.items() if name != "repeat"]
    for row, name in enumerate(names):
        rows.setdefault((name, *(column[row] for column in apart)), []).append(row)
    if len(rows) < len(names):
        labels.pop("repeat", None)  # its repeats are now a point's samples
    ends = np.cumsum([0, *map(len, rows.values())]).tolist()
    spans = [(str(which[0]) or "unnamed", ends[i], ends[i + 1]) for i, which in enumerate(rows)]
    return np.concatenate(list(rows.values())), spans


def _plateaus(
    times: Array, values: Mapping[str, Array], shortest: float, notes: list[str]
) -> list[_Span]:
    watched = {n: x for n, x in values.items() if n in HYDRAULIC} or values
    found = find_plateaus(times, watched, shortest=shortest)
    if found:
        inside = sum(last - first for first, last in found)
        notes.append(
            f"cut into {len(found)} steady plateaus; {len(times) - inside} of its rows "
            'lie between them. [table] points = "rows" makes each row a point'
        )
    else:
        notes.append('all its rows are taken as one point; see [table] points = "rows"')
    return [(str(number), first, last) for number, (first, last) in enumerate(found, 1)]


def _labels(table: Table, rig: Rig) -> tuple[_Labels, dict[str, tuple[str, str]]]:
    labels: _Labels = {}
    units = {}
    for name, kind in CHANGEABLE.items():
        if column := table.find(name):
            try:
                unit = parse_unit(column.unit or "", kind)
            except InputError as error:
                raise InputError(f"{table.place}: column {column.name!r}: {error}") from None
            last, labels[name], units[name] = None, [], (unit.text, kind)
            for number in unit.to_si(column.numbers()).tolist():
                last = last if np.isnan(number) else float(f"{number:.12g}")
                labels[name].append(last)
    for name in dict.fromkeys(("blades", "repeat", *rig.file.table.labels)):
        column = table.column(name) if name in rig.file.table.labels else table.find(name)
        if column and name not in labels:
            labels[name] = [text or None for text in _filled(column.texts())]
    return labels, units


def _labels_at(labels: _Labels, row: int) -> dict[str, float | str]:
    found = {name: column[row] for name, column in labels.items()}
    return {name: value for name, value in found.items() if value is not None and value == value}
