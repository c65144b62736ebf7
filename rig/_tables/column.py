"""One column of a table. Its cells are parsed only when asked for."""

import functools
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rig._errors import InputError
from rig._setup.units import parse_unit
from rig._tables.cells import VALUES, Sort, sort_of
from rig._tables.decimals import Decimals
from rig._tables.grid import Cell, text_of
from rig._tables.labels import Label
from rig._tables.quantities import check_units_throughout, read_numbers, unit_in_cells
from rig._tables.times import Times, Where, read_moments, read_stamps


@dataclass(frozen=True, eq=False)
class Column:
    label: Label
    cells: Sequence[Cell] | NDArray[np.float64] = field(repr=False)
    where: Where = field(repr=False)  # a row's index to its cell, for messages
    decimals: Decimals = field(default=Decimals(), repr=False)
    date_order: str | None = None
    own_time: NDArray[np.float64] | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.label.name

    @functools.cached_property
    def unit(self) -> str | None:
        """The unit's text, from the heading or else from the cells."""
        if self.label.unit or isinstance(self.cells, np.ndarray):
            return self.label.unit
        return unit_in_cells(self.cells)

    @property
    def sort(self) -> Sort:
        """The sort of the first value in the column."""
        return next((sort for sort in map(sort_of, self.cells) if sort in VALUES), Sort.TEXT)

    def numbers(self) -> NDArray[np.float64]:
        """One number a row, in `unit`; NaN where it is missing."""
        if isinstance(self.cells, np.ndarray):
            return np.where(np.isfinite(self.cells), self.cells, np.nan)
        if self.unit and not self.label.unit:
            check_units_throughout(self.cells, self.where)
        return read_numbers(self.cells, self.unit, self.decimals, self.where)

    def texts(self) -> list[str]:
        """One text a row. A whole number reads the same however it was stored."""
        cells = self.cells.tolist() if isinstance(self.cells, np.ndarray) else self.cells
        return [
            text[:-2] if text.endswith((".0", ",0")) and text[:-2].lstrip("-").isdigit() else text
            for text in (unicodedata.normalize("NFC", text_of(cell)) for cell in cells)
        ]

    def times(self) -> Times:
        """Seconds, and the first row's date-time if it has one.

        Date-times and clock times count from the first row; numbers keep their own zero.
        """
        if not isinstance(self.cells, np.ndarray) and self.sort is Sort.MOMENT:
            heading = f"{self.label.written} {self.label.unit}"
            return read_moments(self.cells, heading, self.date_order, self.where)
        numbers = self.numbers()
        if not self.unit:
            return read_stamps(numbers, self.name, self.where)
        try:
            return parse_unit(self.unit, "time").to_si(numbers), None
        except InputError as error:
            raise InputError(f"{self.where(0)}: {error}") from None
