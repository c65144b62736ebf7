"""A zipped workbook's true size, measured before a reader lays its sheets out in memory.

One stray cell in the last row and column makes a file of 5 kB into 17 billion cells.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from rig._errors import InputError
from rig._tables import limits

_XLSX_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*+(?<!/)>"""
)
_XLSX_ROW = re.compile(
    rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d{1,12})["'][^<>]*+(?<!/)><(?:\w+:)?c>"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*+|/?)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def check_archive(data: bytes, place: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(place, sum(part.file_size for part in archive.infolist()), unpacked=True)
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise InputError(f"{place}: is a binary workbook (XLSB); save it as XLSX")
        for name in names:
            if name == "content.xml":
                if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                    raise RuntimeError("a password is needed")
                _check_ods(_pieces(archive, name), place)
            elif name.lower().endswith(".xml"):
                _check_xlsx(_pieces(archive, name), place)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part's XML in pieces that cut no tag."""
    with archive.open(name) as part:
        rest = b""
        while chunk := part.read(1 << 22):
            whole, opening, rest = (rest[-65536:] + chunk).rpartition(b"<")
            rest = opening + rest
            yield whole


def _check_xlsx(pieces: Iterator[bytes], place: str) -> None:
    rows = columns = 0
    for piece in pieces:
        cells = _XLSX_CELL.findall(piece)
        rows = max(
            [rows, *map(int, {row for _, row in cells}), *map(int, _XLSX_ROW.findall(piece))]
        )
        for letters in {letters.upper() for letters, _ in cells}:
            columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
        limits.check_shape(place, rows, max(columns, 1))


def _check_ods(pieces: Iterator[bytes], place: str) -> None:
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = _ODS_REPEAT.search(attributes)
            count = int(repeat[1]) if repeat else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes:  # empty cells pad every sheet to its full size
                    widest = max(widest, column)
                    limits.check_shape(place, row, widest)
