"""One number as text: its sign, thousands marks, decimal mark, exponent and unit."""

import re

MARKS = (".", ",")
_LOOKALIKES = str.maketrans(
    "−–‐‑－＋．，０１２３４５６７８９’´\xa0\u202f\u2009", "-----+.,0123456789''   "
)
_NUMERAL = re.compile(
    r"([-+]?) ?((?:\d|[.,]\d)(?:[\d.,']| (?=\d{3}(?!\d)))*+)(?:[eEdD]([-+]?\d+))?+ *+(.*)",
    re.A | re.S,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?", re.A
    )
    for mark, other in (MARKS, MARKS[::-1])
}


def split_numeral(text: str) -> tuple[dict[str, float], str]:
    """The value under each decimal mark that can read it, and the text that follows.

    >>> split_numeral("1,450 rpm")
    ({'.': 1450.0, ',': 1.45}, 'rpm')
    """
    match = _NUMERAL.fullmatch(text if text.isascii() else text.translate(_LOOKALIKES))
    if not match:
        return {}, text
    sign, digits, exponent, rest = match.groups()
    if not sign and rest == "-" and text[-2] != " ":  # some exports put the minus last
        sign, rest = "-", ""
    readings = {}
    for mark, pattern in _DIGITS.items():
        form = pattern.fullmatch(digits)
        if form and not (form[1] and exponent):
            plain = digits.replace(form[1], "") if form[1] else digits
            readings[mark] = float(f"{sign}{plain.replace(',', '.')}e{exponent or 0}")
    return readings, rest
