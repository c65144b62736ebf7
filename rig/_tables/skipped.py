"""The notes that account for each row of a file that is not a row of the table."""

from collections.abc import Sequence

from rig._tables.grid import Grid, filled, quoted, words_of
from rig._tables.layout import Block


def note_skipped(
    grid: Grid, block: Block, blocks: Sequence[Block], summaries: Sequence[int]
) -> list[str]:
    rows, place = grid.rows, blocks.index(block)
    start = blocks[place - 1].body[-1] + 1 if place else 0
    later = blocks[place + 1 : place + 2]
    end = (later[0].header or later[0].body)[0] if later else len(rows)
    headings = {words_of(rows[index]) for index in block.header}
    reasons: dict[str, list[int]] = {"a summary, not a point": list(summaries)}
    for index in sorted(set(range(start, end)).difference(block.header, block.body)):
        if not filled(rows[index]):
            reason = "empty" if block.body[0] < index < block.body[-1] else ""
        elif words_of(rows[index]) in headings:
            reason = "the header again"
        else:
            reason = "not a row of values"
        reasons.setdefault(reason, []).append(index)
    notes = []
    for reason, indices in reasons.items():
        if reason and indices:
            shown = [quoted(words_of(rows[index])) for index in indices[:3]]
            quote = f" ({', '.join(shown)}{', …' * (len(indices) > 3)})"
            notes.append(
                f"{grid.rows_name(indices)} skipped: {reason}{quote * reason.endswith(('t', 's'))}"
            )
    if len(blocks) > 1:
        own = grid.rows_name(range(block.body[0], block.body[-1] + 1))
        notes.append(f"only {own} read: the rest belongs to other tables")
    return notes
