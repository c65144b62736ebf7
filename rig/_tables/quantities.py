"""A column of cells, as numbers in one unit."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rig._errors import InputError
from rig._setup.units import Unit, parse_unit
from rig._tables.cells import Sort, is_missing, sort_of
from rig._tables.decimals import Decimals
from rig._tables.grid import Cell, quoted, text_of
from rig._tables.labels import key, listed_unit
from rig._tables.numerals import split_numeral
from rig._tables.times import Where

_NOT_PLAIN = {mark: re.compile(rf"[^-+0-9eE{mark}]") for mark in ".,"}


def unit_in_cells(cells: Sequence[Cell]) -> str | None:
    try:
        if not re.search(r"[^-+0-9eE.,:/ ]", "".join(cells)):  # type: ignore[arg-type]
            return None
    except TypeError:
        pass
    for cell in cells:
        if isinstance(cell, str) and sort_of(cell) is Sort.QUANTITY:
            return split_numeral(cell)[1]
    return None


def read_numbers(
    cells: Sequence[Cell], unit: str | None, decimals: Decimals, where: Where
) -> NDArray[np.float64]:
    mark = decimals.mark_for(cells)
    if mark and (plain := _read_plain(cells, mark)) is not None:
        return plain
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = _read_cell(cell, unit, mark, strict=bool(decimals.setting))
        except InputError as error:
            raise InputError(f"{where(row)}: {quoted(text_of(cell))} {error}") from None
    return values


def check_units_throughout(cells: Sequence[Cell], where: Where) -> None:
    """With no unit in the heading, a bare number can only borrow one that the first cell sets."""
    sorts = [Sort.EMPTY if cell in ("0", 0.0) else sort_of(cell) for cell in cells]
    if Sort.NUMBER not in sorts or Sort.QUANTITY not in sorts:
        return
    units = {
        split_numeral(str(cell))[1]
        for cell, sort in zip(cells, sorts, strict=True)
        if sort is Sort.QUANTITY
    }
    bare = sorts.index(Sort.NUMBER)
    if len(units) > 1 or bare < sorts.index(Sort.QUANTITY):
        raise InputError(
            f"{where(bare)}: {text_of(cells[bare])!r} has no unit, but other cells are in "
            f"{' and '.join(sorted(units))}; put the unit of the bare numbers in the heading"
        )


def _read_plain(cells: Sequence[Cell], mark: str) -> NDArray[np.float64] | None:
    texts: Sequence[str] = cells  # type: ignore[assignment]
    try:
        if _NOT_PLAIN[mark].search("".join(texts)):
            return None
        if mark == ",":
            texts = [text.replace(",", ".") for text in texts]
        values = np.array([float(text or "nan") for text in texts])
    except (TypeError, ValueError):
        return None
    return None if np.isinf(values).any() else values


def _read_cell(cell: Cell, unit: str | None, mark: str | None, *, strict: bool) -> float:
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else math.nan
    if not isinstance(cell, str):
        raise InputError("is a date or a time, not a number; retype it in a cell set to Number")
    if is_missing(cell):
        return math.nan
    readings, rest = split_numeral(cell)
    if re.fullmatch(r"\([\d.,]+\)", cell):
        raise InputError("may be negative or only doubtful; write a minus, or remove the brackets")
    if not readings or (
        rest and sort_of(cell) is not Sort.QUANTITY and key(rest) != key(unit or "")
    ):
        raise InputError("is not a number; correct it, or empty the cell")
    if mark in readings:
        value = readings[mark]
    elif strict:
        raise InputError(f'is not a number with the decimal mark "{mark}"; check [table] decimal')
    elif len(set(readings.values())) == 1:
        value = next(iter(readings.values()))
    else:
        choices = " or ".join(f'"{m}" for {text_of(value)}' for m, value in readings.items())
        raise InputError(f"is ambiguous; set [table] decimal to {choices}")
    if not math.isfinite(value):
        raise InputError("is too large; correct it, or empty the cell")
    return _convert(value, rest, unit or "") if rest and rest != unit else value


def _convert(value: float, given: str, wanted: str) -> float:
    if not (units := _of_one_kind(given, wanted)):
        raise InputError(f"cannot be converted to the column's unit, {wanted!r}; correct it")
    source, target = units
    if (source.reference or "gauge") != (target.reference or "gauge"):
        raise InputError(f"is not measured from the same zero as {wanted!r}; convert it")
    return value if source.same_as(target) else target.from_si(source.to_si(value))


def _of_one_kind(given: str, wanted: str) -> tuple[Unit, Unit] | None:
    # Each one's kind is tried, as "Hz" is a speed only beside "rpm".
    for known in filter(None, map(listed_unit, (wanted, given))):
        try:
            return parse_unit(given, known.kind), parse_unit(wanted, known.kind)
        except InputError:
            continue
    return None
