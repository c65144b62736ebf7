"""Dates and clock times as text."""

import re
from collections.abc import Iterator
from datetime import date, timedelta, timezone

_MONTHS = (
    "jan|ene", "feb|fév", "mar|mär|mrz", "apr|avr|abr", "may|mai", "jun|juin", "jul|juil",
    "aug|aoû|ago", "sep", "oct|okt", "nov", "dec|dez|déc|dic",
)  # fmt: skip
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-zéû]{{0,7}}\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(?:\d\d)?|\d\d?\. ?\d\d?\. ?\d\d(?:\d\d)?"
    r"|\d{4}年\d\d?月\d\d?日"
    rf"|{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?\d\d(?:\d\d)?|{_MONTH} {_DAY},? \d{{4}}"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?"
)
_CLOCK = re.compile(
    r"(\d{1,4}):([0-5]\d)(?::([0-5]\d|60))?(?:[.,](\d+)|:(\d{3}))? ?(?:([ap])\.? ?m\.?)?"
    r" ?(z|(?:utc|gmt)?[-+](?:[01]\d)(?::?[0-5]\d)?|utc|gmt)?",
    re.I,
)
_MOMENT = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?({_DATE})?(?:^|$|T|_|,? +(?:at )?)"
    rf"({_CLOCK.pattern})?",
    re.I,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?Z?))?")


def split_moment(text: str) -> tuple[str, str] | None:
    """The date and the clock time, either of which may be ""."""
    if compact := _COMPACT.fullmatch(text):
        return "-".join(compact.groups()[:3]), ":".join(compact.groups()[3:]) if compact[4] else ""
    match = _MOMENT.fullmatch(text if text.isascii() else " ".join(text.split()))
    return (match[1] or "", match[2] or "") if match and (match[1] or match[2]) else None


def is_moment(text: str) -> bool:
    return not text.isdigit() and split_moment(text) is not None


def read_date(text: str, order: str | None) -> dict[str, date]:
    """The date under each order of day, month and year that can read it."""
    readings = {}
    for name, (year, month, day) in _fields(text, order):
        try:
            century = 0 if year > 99 else 2000 if year < 70 else 1900
            readings[name] = date(year + century, month, day)
        except ValueError:
            continue
    return readings


def _fields(text: str, order: str | None) -> Iterator[tuple[str, tuple[int, int, int]]]:
    parts = re.findall(r"\d+", text)
    figures = [int(part) for part in parts]
    year_first = len(parts[0]) == 4
    if len(parts) == 2:
        month = next(n for n, name in enumerate(_MONTHS, 1) if re.search(name, text, re.I))
        year, day = (
            figures if year_first or (order == "YMD" and len(parts[1]) == 2) else figures[::-1]
        )
        yield from ((name, (year, month, day)) for name in ("DMY", "MDY", "YMD"))
        return
    a, b, c = figures
    if year_first:
        yield from ((name, (a, b, c)) for name in ("DMY", "MDY", "YMD"))
        return
    orders = {"DMY": (c, b, a), "MDY": (c, a, b), "YMD": (a, b, c)}
    # Nobody who writes points puts the month first; only dashes go with a short year first.
    usual = ["DMY"] if "." in text else ["DMY", "MDY"]
    if "-" in text and len(parts[2]) == 2:
        usual.append("YMD")
    for name in [order] if order else usual:
        yield name, orders[name]


def read_clock(text: str, *, minutes_first: bool = False) -> tuple[float, timezone | None]:
    """Seconds since midnight, and the zone if there is one.

    >>> read_clock("1:30:00,5 PM")
    (48600.5, None)
    """
    match = _CLOCK.fullmatch(text)
    assert match, "split_moment gave this text"
    first, second, third, fraction, millis, half, zone = match.groups()
    hours, minutes, seconds = int(first), int(second), int(third or 0)
    if third is None and not half and (minutes_first or fraction):
        hours, minutes, seconds = 0, hours, minutes
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    total = hours * 3600 + minutes * 60 + seconds + float(f"0.{fraction or millis or 0}")
    if not zone:
        return total, None
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return total, timezone(-offset if "-" in zone else offset)
