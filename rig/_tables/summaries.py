"""Rows that sum up the others, and so are not points."""

import re
import statistics
from collections.abc import Callable, Sequence

from rig._tables.cells import VALUES, Sort, is_plain, sort_of, text_columns
from rig._tables.grid import Cell, Row, cell_at, filled
from rig._tables.numerals import split_numeral

_STATISTIC = (
    r"means?|averages?|avg|ave|(sub|grand )?totals?|sum|summary|median|st\.? ?dev\w*|std\w*|sd"
    r"|standard (deviation|error)|variance|uncertainty|mittel(wert)?|durchschnitt|summe|gesamt"
    r"|moyenne|somme|promedio|m[eé]dia|suma|totale|平均值?|合计|среднее|итого|σ"
)
_EXTREME = r"min(imum)?|max(imum)?|range|count|n"
_ALONE = re.compile(rf"\W*({_STATISTIC})(\W+(values?|dev\w*|err\w*))?\W*(\(.*\))?", re.I)
_WITHIN = re.compile(rf"(?<!\w)({_STATISTIC})(?!\w)", re.I)
_WEAK = re.compile(rf"\W*({_EXTREME})(\W+values?)?\W*", re.I)
_FORMULAS: tuple[Callable[[Sequence[float]], float], ...] = (statistics.fmean, sum, min, max)


def find_summaries(rows: Sequence[Row], body: Sequence[int]) -> list[int]:
    found: dict[int, None] = {}
    doubtful = []
    for place, index in enumerate(body):
        row = rows[index]
        texts = [] if is_plain(row) else text_columns(row)
        if not texts:
            continue
        leads = texts[0] == filled(row)[0]
        if any(_ALONE.fullmatch(str(row[column])) for column in texts) or (
            leads and _WITHIN.search(str(row[texts[0]]))
        ):
            found[index] = None
        elif leads and _WEAK.fullmatch(str(row[texts[0]])):
            doubtful.append((place, texts[0]))
    if len(found) == len(body):  # a table of means: each is a point
        return []
    # "Max" may as well name a valve setting, so it needs more evidence.
    for place, column in doubtful:
        beside = any(index in found for index in body[max(place - 3, 0) : place + 4])
        displaced = sort_of(cell_at(rows[body[0]], column)) in (*VALUES, Sort.EMPTY)
        closing = len(body) - place <= 4
        if beside or displaced or (closing and _is_formula(rows, body[:place], body[place], 4)):
            found[body[place]] = None
    last = body[-1]
    if len(body) > 3 and last not in found:
        unnumbered = filled(rows[last])[0] > filled(rows[body[-2]])[0]
        if (unnumbered or last > body[-2] + 1 == body[-3] + 2) and _is_formula(
            rows, body[:-1], last, 2
        ):
            found[last] = None
    return sorted(found)


def _is_formula(rows: Sequence[Row], others: Sequence[int], index: int, formulas: int) -> bool:
    """Whether each number in a row is the mean, or each the sum or an extreme, of its column."""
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
        for formula in _FORMULAS[:formulas]
    )


def _roughly(cell: Cell) -> float | None:
    if isinstance(cell, str) and sort_of(cell) in (Sort.NUMBER, Sort.QUANTITY):
        cell = min(split_numeral(cell)[0].values(), key=abs)
    return cell if isinstance(cell, float) and abs(cell) < 1e100 else None
