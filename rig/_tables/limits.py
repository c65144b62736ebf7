"""Sizes beyond which a file is refused before it can fill the memory."""

from rig._errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000
COLUMNS = 10_000
CELLS = 50_000_000


def check_bytes(place: str, size: int, *, unpacked: bool = False) -> None:
    limit = UNPACKED_BYTES if unpacked else FILE_BYTES
    if size > limit:
        raise InputError(
            f"{place}: {'unpacks to' if unpacked else 'holds'} {size / 1e6:,.0f} MB, "
            f"over the limit of {limit / 1e6:,.0f} MB; split it into smaller files"
        )


def check_shape(place: str, rows: int, columns: int) -> None:
    if columns > COLUMNS or rows * columns > CELLS:
        limit = f"{COLUMNS:,} columns" if columns > COLUMNS else f"{CELLS:,} cells"
        raise InputError(
            f"{place}: spans {rows:,} rows by {columns:,} columns, over the limit of {limit}; "
            "delete stray cells far from the table, or split it"
        )
