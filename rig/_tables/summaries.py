"""Rows that sum up the others, and so are not points."""

import re
import statistics
from collections.abc import Callable, Sequence

from rig._tables.cells import VALUES, Sort, sort_of, value_columns
from rig._tables.grid import Cell, Row, cell_at, filled
from rig._tables.numerals import split_numeral

_STATISTIC = (
    r"means?|averages?|avg|ave|(sub|grand )?totals?|sum|summary|median|st\.? ?dev\w*|std\w*|sd"
    r"|standard (deviation|error)|variance|uncertainty|mittel(wert)?|durchschnitt|summe|gesamt"
    r"|moyenne|somme|promedio|m[eé]dia|suma|totale|平均值?|合计|среднее|итого|σ"
)
_EXTREME = r"min(imum)?|max(imum)?|range|count|n"
_ALONE = re.compile(rf"\W*({_STATISTIC}|ø|⌀|x̄)(\W+(values?|dev\w*|err\w*))?\W*(\(.*\))?", re.I)
_WITHIN = re.compile(rf"(?<!\w)({_STATISTIC})(?!\w)", re.I)
_WEAK = re.compile(rf"\W*({_EXTREME})(\W+values?)?\W*", re.I)
_NUMERIC = "0123456789-"
Formulas = Sequence[Callable[[Sequence[float]], float]]
_TOTALS: Formulas = (statistics.fmean, sum)
_EXTREMES: Formulas = (min, max)


def find_summaries(rows: Sequence[Row], body: Sequence[int]) -> list[int]:
    found: dict[int, None] = {}
    doubtful = []
    for place, index in enumerate(body):
        row = rows[index]
        texts = [
            column
            for column, cell in enumerate(row)
            if isinstance(cell, str) and cell[:1] not in _NUMERIC and sort_of(cell) is Sort.TEXT
        ]
        if not texts:
            continue
        leads = texts[0] == filled(row)[0]
        if leads and _WITHIN.search(str(row[texts[0]])):
            found[index] = None
        elif leads and _WEAK.fullmatch(str(row[texts[0]])):
            doubtful.append((place, texts[0], _EXTREMES))
        elif named := [column for column in texts if _ALONE.fullmatch(str(row[column]))]:
            if named[0] < min(value_columns(row), default=0):
                found[index] = None
            else:
                doubtful.append((place, named[0], _TOTALS))
    if len(found) == len(body):  # a table of means: each is a point
        return []
    # "Max" may name a valve setting, and "average" may be a remark, so they need more evidence.
    for place, column, formulas in doubtful:
        beside = any(index in found for index in body[max(place - 3, 0) : place + 4])
        usual = rows[body[0] if place else body[-1]]
        displaced = sort_of(cell_at(usual, column)) in (*VALUES, Sort.EMPTY)
        closing = len(body) - place <= 4
        computed = closing and _is_formula(rows, body[:place], body[place], formulas)
        if beside or displaced or computed:
            found[body[place]] = None
    last = body[-1]
    if len(body) > 3 and last not in found:
        unnumbered = filled(rows[last])[0] > filled(rows[body[-2]])[0]
        apart = last > body[-2] + 1 == body[-3] + 2
        if (unnumbered or apart) and _is_formula(rows, body[:-1], last, _TOTALS):
            found[last] = None
    return sorted(found)


def _is_formula(rows: Sequence[Row], others: Sequence[int], index: int, formulas: Formulas) -> bool:
    """Whether each number in a row is the same one of the `formulas` of its column."""
    columns = [
        (value, [x for i in others if (x := _roughly(cell_at(rows[i], column))) is not None])
        for column, cell in enumerate(rows[index])
        if (value := _roughly(cell)) is not None
    ]
    if not columns or not all(xs for _, xs in columns):
        return False
    if not any(len(set(xs)) > 1 for _, xs in columns):
        return False
    return any(
        all(abs(formula(xs) - value) <= 5e-3 * (max(xs) - min(xs)) + 1e-9 for value, xs in columns)
        for formula in formulas
    )


def _roughly(cell: Cell) -> float | None:
    if isinstance(cell, str) and sort_of(cell) in (Sort.NUMBER, Sort.QUANTITY):
        cell = min(split_numeral(cell)[0].values(), key=abs)
    return cell if isinstance(cell, float) and abs(cell) < 1e100 else None
