"""The SQLite file that takes a run as it happens.

HDF5 does not survive a kill or a full disk in mid-write. SQLite with a write-ahead log does, and
its exclusive lock keeps a second process out.
"""

import contextlib
import dataclasses
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rig._errors import InputError, PatrigError
from rig._runs.model import FORMAT_VERSION, SAMPLE, Block, Event, Header, MarkedPoint

_TABLES = (
    "meta (name TEXT PRIMARY KEY, json TEXT)",
    "blocks (samples BLOB)",
    "points (name TEXT PRIMARY KEY, json TEXT)",
    "events (json TEXT)",
)
_BATCH = 1 << 23  # bytes


def journal_path(run: Path) -> Path:
    return Path(f"{run}.journal")


def _json(record: Any) -> str:
    return json.dumps(dataclasses.asdict(record))


class Journal:
    """One thread at a time may use it."""

    def __init__(self, run: Path) -> None:
        self.path = journal_path(run)
        try:
            self._db = sqlite3.connect(
                self.path, timeout=0, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise PatrigError(f"{self.path}: cannot be opened: {error}") from None
        try:
            for pragma in ("locking_mode=EXCLUSIVE", "journal_mode=WAL", "synchronous=FULL"):
                self._db.execute(f"PRAGMA {pragma}")
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
        except sqlite3.Error as error:
            self._db.close()
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise PatrigError(f"{run}: another process is writing this run") from None
            raise PatrigError(f"{self.path}: cannot be used as a journal: {error}") from None
        self.is_empty = version == 0
        if version > FORMAT_VERSION:
            self._db.close()
            raise InputError(f"{self.path}: is in format {version}; upgrade patrig to open it")

    def write(
        self,
        blocks: Iterable[Block] = (),
        points: Sequence[MarkedPoint] = (),
        events: Sequence[Event] = (),
        *,
        header: Header | None = None,
        status: str | None = None,
    ) -> None:
        """All of it or none of it, synced to disk. A point replaces one of the same name."""
        db = self._db
        try:
            db.execute("BEGIN IMMEDIATE")
            if self.is_empty:
                for table in _TABLES:
                    db.execute(f"CREATE TABLE {table}")
                db.execute(f"PRAGMA user_version={FORMAT_VERSION}")
            if header:
                db.execute("REPLACE INTO meta VALUES ('header', ?)", [_json(header)])
            if status:
                db.execute("REPLACE INTO meta VALUES ('status', ?)", [json.dumps(status)])
            db.executemany("INSERT INTO blocks VALUES (?)", ([b.tobytes()] for b in blocks))
            db.executemany(
                "INSERT INTO points VALUES (?, ?)"
                " ON CONFLICT (name) DO UPDATE SET json = excluded.json",
                [(point.name, _json(point)) for point in points],
            )
            db.executemany("INSERT INTO events VALUES (?)", [[_json(e)] for e in events])
            db.execute("COMMIT")
        except BaseException:
            with contextlib.suppress(sqlite3.Error):
                db.execute("ROLLBACK")
            raise
        self.is_empty = False

    def _rows(self, query: str) -> list[Any]:
        return [json.loads(text) for (text,) in self._db.execute(query)]

    def header(self) -> Header:
        return Header(**self._rows("SELECT json FROM meta WHERE name = 'header'")[0])

    def status(self) -> str | None:
        """How the run ended, if it did."""
        return next(iter(self._rows("SELECT json FROM meta WHERE name = 'status'")), None)

    def points(self) -> list[MarkedPoint]:
        return [MarkedPoint(**row) for row in self._rows("SELECT json FROM points ORDER BY rowid")]

    def events(self) -> list[Event]:
        return [Event(**row) for row in self._rows("SELECT json FROM events ORDER BY rowid")]

    def blocks(self) -> Iterator[Block]:
        batch = bytearray()
        for (samples,) in self._db.execute("SELECT samples FROM blocks ORDER BY rowid"):
            batch += samples
            if len(batch) >= _BATCH:
                yield np.frombuffer(batch, SAMPLE)
                batch = bytearray()
        yield np.frombuffer(batch, SAMPLE)

    def close(self) -> None:
        with contextlib.suppress(sqlite3.Error):  # on a full disk the log stays, and is whole
            self._db.close()

    def remove(self) -> None:
        self.close()
        # The log must outlive the database: alone, that would pass for an earlier, shorter run.
        for ending in ("", "-wal"):
            self.path.with_name(self.path.name + ending).unlink(missing_ok=True)
