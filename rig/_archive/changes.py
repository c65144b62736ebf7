"""What differs between a run's results as recorded and as reprocessed."""

import math
from collections.abc import Iterator, Sequence

from rig._results.columns import Cell, Row

CHANGE_COLUMNS = (
    "source", "point", "result", "recorded", "reprocessed", "change", "change_percent",
    "recorded_U95", "reprocessed_U95",
)  # fmt: skip
_WITHOUT_INTERVAL = ("impeller_diameter_m", "density_kg_m3")


def changes(recorded: Sequence[Row], reprocessed: Sequence[Row]) -> Iterator[Row]:
    """A row for each result whose value or U95 has moved, appeared or gone."""
    for old, new in zip(recorded, reprocessed, strict=True):
        both = old | new
        for name in (n for n in both if f"{n}_U95" in both or n in _WITHOUT_INTERVAL):
            was, now = old.get(name), new.get(name)
            intervals = old.get(f"{name}_U95"), new.get(f"{name}_U95")
            if _same(was, now) and _same(*intervals):
                continue
            change = percent = None
            if isinstance(was, float) and isinstance(now, float):
                change = 0.0 if _same(was, now) else now - was
                percent = 100 * change / abs(was) if was else None
            cells = new["source"], new["point"], name, was, now, change, percent, *intervals
            yield dict(zip(CHANGE_COLUMNS, cells, strict=True))


def _same(one: Cell, other: Cell) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12)
    return one == other
