"""A run being recorded: into its journal ten times a second, and at the end into its file."""

import contextlib
import dataclasses
import datetime
import itertools
import os
import re
import sqlite3
import struct
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from rig._errors import InputError, PatrigError
from rig._runs.journal import Journal, journal_path
from rig._runs.model import SAMPLE, Block, Description, Event, Header, MarkedPoint, Run
from rig._runs.reading import open_run
from rig._runs.sealing import partial_path, seal

_pack = struct.Struct("<HddB").pack  # as SAMPLE
_COMMIT_PERIOD = 0.1
_SEALED_SAMPLE, _SEALED_ENTRY, _SEALED_CHANNEL = 28, 600, 150_000  # bytes, generously


def new_run_path(folder: Path, name: str) -> Path:
    """A path that no run has, from the time of day and the words of `name`."""
    words = "-".join(re.findall(r"[^\W_]+", name.lower()))[:60] or "run"
    stem = f"{datetime.datetime.now():%Y-%m-%d-%H%M%S}-{words}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.h5" for n in itertools.count(1))
    return next(path for path in paths if not path.exists() and not journal_path(path).exists())


def refuse_existing(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file, such as {path / 'run.h5'}")
    if journal_path(path).exists():
        Journal(path).close()  # says so if another process has it
        raise InputError(f"{path}: an interrupted run has this name; run: patrig recover {path}")
    if path.exists():
        raise InputError(f"{path}: exists, and a run is never overwritten; choose another name")


class Recorder:
    """Any thread may add to it. After a failed commit, `failure` says why."""

    def __init__(self, path: Path, journal: Journal, stored: int = 0) -> None:
        self.path, self._journal, self._stored = path, journal, stored
        self.header, self.events = journal.header(), journal.events()
        self.points = {point.name: point for point in journal.points()}
        self.failure: str | None = None
        self._numbers = {name: number for number, name in enumerate(self.header.channels)}
        self._waiting: list[bytes] = []
        self._unsaved: list[Block] = []
        self._saved_events, self._reserved = len(self.events), 0
        self._lock, self._finishing = threading.Lock(), threading.Event()
        self._commit()
        self._thread = threading.Thread(target=self._keep_committing, name="journal", daemon=True)
        self._thread.start()

    @classmethod
    def create(cls, path: Path, header: Header) -> "Recorder":
        refuse_existing(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            journal_path(path).touch(exist_ok=False)
        except OSError as error:
            raise PatrigError(f"{path}: cannot be written: {error.strerror}") from None
        return cls(path, _filled_journal(path, header=header))

    @classmethod
    def reopen(cls, run: Run) -> "Recorder":
        """Go on with a sealed run. Its file stays as it is until the longer one replaces it."""
        path = Path(run.place)
        journal = _filled_journal(path, run.blocks(), run.points, run.events, header=run.header)
        return cls(path, journal, path.stat().st_size // _SEALED_SAMPLE * 2)

    def add(self, channel: str, time: float, raw: float, quality: int = 0) -> None:
        self._waiting.append(_pack(self._numbers[channel], time, raw, quality))

    def log(self, event: Event) -> None:
        self.events.append(event)

    def mark(self, point: MarkedPoint) -> None:
        """Store a point, or a change to one. When this returns, the point is on disk."""
        self._commit(point)
        if self.failure:
            raise PatrigError(self.failure)

    def exclude(self, name: str, reason: str) -> None:
        self.mark(dataclasses.replace(self.points[name], excluded=reason))

    def _keep_committing(self) -> None:
        while not self._finishing.wait(_COMMIT_PERIOD):
            self._commit()

    def _commit(self, *points: MarkedPoint, status: str | None = None) -> None:
        with self._lock:
            if taken := self._waiting[:]:
                del self._waiting[: len(taken)]  # others may have added more meanwhile
                self._unsaved.append(np.frombuffer(b"".join(taken), SAMPLE))
                self._stored += len(taken)
            events = self.events[self._saved_events :]
            if self.failure and not status:
                return
            try:
                if self._unsaved or points or events or status:
                    self._journal.write(self._unsaved, points, events, status=status)
                self._unsaved.clear()
                self._saved_events += len(events)
                self.points |= {point.name: point for point in points}
                if not status:
                    self._reserve()
            except (sqlite3.Error, OSError) as error:
                cause = getattr(error, "strerror", None) or error
                self.failure = self.failure or f"the disk is full or failing ({cause})"

    def _reserve(self) -> None:
        """Hold the space that sealing will need, so that a run can be sealed on a full disk."""
        entries = len(self.points) + len(self.events)
        needed = _SEALED_SAMPLE * self._stored + _SEALED_ENTRY * entries
        needed += (_SEALED_CHANNEL + min(self._stored, 250_000)) * (len(self._numbers) + 1)
        if needed > self._reserved:
            size = int(1.1 * needed)
            with partial_path(self.path).open("ab") as file:
                if sys.platform == "linux":
                    os.posix_fallocate(file.fileno(), self._reserved, size - self._reserved)
                else:
                    file.write(bytes(size - self._reserved))
            self._reserved = size

    def finish(self, status: str) -> None:
        """Seal the run as "complete" or "aborted"."""
        self._finishing.set()
        self._thread.join()
        self._commit(status=status)
        points = list(self.points.values())
        run = Description(str(self.path), self.header, status, points, self.events)
        _seal_journal(self._journal, run, self._unsaved)


def _filled_journal(path: Path, *contents: Any, header: Header) -> Journal:
    journal = Journal(path)
    if not journal.is_empty:
        journal.close()
        raise PatrigError(f"{path}: another process has written to this run meanwhile")
    try:
        journal.write(*contents, header=header)
    except sqlite3.Error as error:
        journal.remove()
        raise PatrigError(f"{path}: cannot be written: {error}") from None
    return journal


def _seal_journal(journal: Journal, run: Description, unsaved: Iterable[Block] = ()) -> None:
    path = Path(run.place)
    try:
        seal(path, run, itertools.chain(journal.blocks(), unsaved))
    except PatrigError as error:
        journal.close()
        raise type(error)(
            f"{error}. The run is safe in {journal.path.name}; then run: patrig recover {path}"
        ) from None
    journal.remove()


def recover(path: str | Path) -> Run:
    """Seal what an interrupted recording left. A run that is already sealed stays as it is."""
    path = Path(path)
    path = path.with_suffix("") if path.suffix == ".journal" else path
    if journal_path(path).exists():
        journal = Journal(path)
        if journal.is_empty:
            journal.remove()
            if not path.exists():
                raise PatrigError(f"{path}: it was interrupted before anything was recorded")
            return open_run(path)
        try:
            with contextlib.closing(journal):
                status = journal.status() or "recovered"
                marks = journal.points(), journal.events()
                _seal_journal(journal, Description(str(path), journal.header(), status, *marks))
        except sqlite3.Error as error:
            raise PatrigError(f"{journal.path}: is damaged: {error}") from None
    elif not path.exists():
        raise InputError(f"{path}: there is no such run, and no journal of one")
    return open_run(path)
