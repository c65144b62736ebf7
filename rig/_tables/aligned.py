"""Text whose columns are set apart by spaces, which also occur within names and dates."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from rig._tables.cells import VALUES, Sort, comment_mark, sort_of
from rig._tables.header import is_unit_row
from rig._tables.labels import is_unit

Span = tuple[int, int]
_FIGURES = re.compile(r" *+[-+]?\d[-+\d.,eE ]*+", re.A)
_STAMP = re.compile(r" *+((?:\d+[-/.]\d+[-/.]\d+[ T])?\d+:\d\d:\d\d(?:[.,]\d+)?) ", re.A)
_WORD = re.compile(r'"[^"]*"|(?:\([^()]*\)|\[[^\[\]]*\]|[^ ])+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")


def split_words(line: str) -> list[str]:
    if _FIGURES.fullmatch(line):
        return line.split()
    if (stamp := _STAMP.match(line)) and _FIGURES.fullmatch(line, stamp.end()):
        return [stamp[1], *line[stamp.end() :].split()]
    return _cut(line, _word_spans(line))


def split_aligned(lines: Sequence[str]) -> list[Sequence[str]]:
    lines = [line.expandtabs().rstrip() for line in lines]
    rows: list[Sequence[str]] = [(line.strip(),) for line in lines]
    used = [index for index, line in enumerate(lines) if line]
    above: list[int] = []
    heading: list[int] = []
    for is_data, group in itertools.groupby(used, lambda index: _is_data(lines[index])):
        run = list(group)
        if not is_data:
            above = [index for index in run if sort_of(lines[index].replace(" ", "")) is Sort.TEXT]
            if any("  " in lines[index].strip() for index in heading):
                above = [index for index in above if not _is_prose(lines[index])]
            continue
        # Rows that resume after a remark still stand under the last heading.
        for candidate in (*_headings(lines, above), heading, []):
            if split := _split_run(
                [_uncommented(lines[i]) for i in candidate], [lines[i] for i in run]
            ):
                break
        else:
            candidate = above[-1:]
            split = [split_words(lines[index]) for index in (*candidate, *run)]
        fresh = candidate is not heading
        heading = candidate or heading
        for index, cells in zip((*candidate, *run), split, strict=True):
            if fresh or index >= run[0]:
                rows[index] = cells
        if not candidate and above and len(split[0]) > 1:  # a misfit heading is shown as one
            rows[above[-1]] = split_words(_uncommented(lines[above[-1]]))
    return rows


def _is_data(line: str) -> bool:
    if _FIGURES.fullmatch(line) or _STAMP.match(line):
        return True
    words = split_words(line)
    if not words or comment_mark(words[0]) or any(word.endswith((":", "=")) for word in words):
        return False
    sorts = [sort_of(word) for word in words]
    values = sum(sort in VALUES for sort in sorts)
    if sorts[0] in VALUES or (values and sorts[0] is Sort.MISSING):
        return True
    if "  " in line.strip():
        return any(sort_of(phrase) in VALUES for phrase in _PHRASE.findall(line))
    return values > 1 and 2 * values >= len(words)


def _is_prose(line: str) -> bool:
    """Plain words a space apart: a remark, in a file whose names stand further apart."""
    return bool(re.fullmatch(r"[^\W\d_]+(?:[,.:]? [^\W\d_]+)* [a-z]{2,}[.!]?", line.strip()))


def _uncommented(line: str) -> str:
    mark = comment_mark(line.lstrip())
    return line.replace(mark, " " * len(mark), 1) if len(mark) < 3 else line


def _headings(lines: Sequence[str], above: Sequence[int]) -> list[list[int]]:
    """The lines that may head a run, nearest first: one of names, and one of units below it."""
    found = []
    for place in reversed(range(max(len(above) - 3, 0), len(above))):
        words = [match[0] for match in _WORD.finditer(_uncommented(lines[above[place]]))]
        if place and is_unit_row(words):
            found.append(list(above[place - 1 : place + 1]))
        found.append([above[place]])
    return found


def _word_spans(line: str) -> list[Span]:
    """Words, with a unit kept by its number or name, and a time by its date."""
    spans: list[Span] = []
    matches = list(_WORD.finditer(line))
    units_only = is_unit_row([match[0] for match in matches])
    for match in matches:
        if spans and match.start() == spans[-1][1] + 1:
            last = line[spans[-1][0] : spans[-1][1]]
            attached = match[0][0] in "([/" or last.endswith(("/", ","))
            named = sort_of(last) is Sort.TEXT and not units_only and attached
            joined = sort_of(f"{last} {match[0]}")
            if named or joined is Sort.MOMENT or (joined is Sort.QUANTITY and _is_suffix(match[0])):
                spans[-1] = (spans[-1][0], match.end())
                continue
        spans.append(match.span())
    return spans


def _is_suffix(word: str) -> bool:
    return word != "-" and is_unit(word)


def _phrase_spans(line: str) -> list[Span]:
    return [match.span() for match in _PHRASE.finditer(line)]


def _cut(line: str, spans: Sequence[Span]) -> list[str]:
    return [line[start:end].strip().strip('"') for start, end in spans]


def _split_run(heading: Sequence[str], data: Sequence[str]) -> list[Sequence[str]] | None:
    """Cells for the heading and the data alike, by count if counts agree, else by position."""
    for split in (split_words, _PHRASE.findall):
        body: list[Sequence[str]] = [tuple(split(line)) for line in data]
        counts = Counter(map(len, body))
        if len(counts) == 1:
            fits = [
                [
                    cells
                    for cells in (_PHRASE.findall(line), split_words(line))
                    if len(cells) in counts
                ]
                for line in heading
            ]
            if all(fits) and (split is split_words or not _hides_numbers(body)):
                return [*(cells[0] for cells in fits), *body]
    spans = [span for line in data for span in _word_spans(line)]
    for spans_of in (_phrase_spans, _word_spans):
        columns = _merged([*spans, *(span for line in heading for span in spans_of(line))])
        cut: list[Sequence[str]] = [_cut(line, columns) for line in (*heading, *data)]
        named = not heading or all(cut[0][1:])
        if named and len(columns) > 1 and not _hides_numbers(cut[len(heading) :]):
            return cut
    return None


def _hides_numbers(rows: Sequence[Sequence[str]]) -> bool:
    """Whether some cell is several numbers run together, the sign of a wrong split."""
    return any(
        " " in cell and _FIGURES.fullmatch(cell) and (sort_of(cell) is Sort.TEXT or len(row) == 1)
        for row in rows
        for cell in row
    )


def _merged(spans: Sequence[Span]) -> list[Span]:
    columns: list[Span] = []
    for start, end in sorted(set(spans)):
        if columns and start <= columns[-1][1]:
            columns[-1] = (columns[-1][0], max(end, columns[-1][1]))
        else:
            columns.append((start, end))
    return columns
