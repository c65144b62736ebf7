"""The runs folder. A run is reached only by a name that the folder itself lists."""

import functools
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rig._errors import InputError, PatrigError
from rig._results.reducing import reduce
from rig._results.results import Results
from rig._runs.journal import journal_path
from rig._runs.reading import open_run
from rig._runs.recorder import recover
from rig._runs.sealing import partial_path


@dataclass(frozen=True)
class Listed:
    """`status` is a run's own, or "recording", "interrupted" or "unreadable"."""

    name: str
    status: str
    operator: str = ""
    about: str = ""
    points: int | None = None
    simulated: bool = False

    @property
    def sealed(self) -> bool:
        return self.points is not None


@functools.lru_cache(maxsize=4096)
def _described(path: Path, stamp: tuple[int, int]) -> Listed:
    try:
        run = open_run(path)
    except PatrigError as error:
        return Listed(path.name, "unreadable", about=str(error).removeprefix(f"{path}: "))
    header = run.header
    about = " · ".join(filter(None, (str(header.labels.get("machine", "")), header.notes)))
    return Listed(path.name, run.status, header.operator, about, len(run.points), header.simulated)


@functools.lru_cache(maxsize=4)
def _reduced(path: Path, stamp: tuple[int, int]) -> Results:
    return reduce(path)


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


class Archive:
    """Its methods read whole files, so a page calls them in a thread."""

    def __init__(self, folder: Path, recording: Callable[[], Path | None]) -> None:
        self.folder, self._recording = folder, recording
        self._exporting = threading.Lock()

    def names(self) -> list[str]:
        """The newest first. A link could lead out of the folder, and is passed over."""
        files = [*self.folder.glob("*.h5"), *self.folder.glob("*.h5.journal")]
        names = {file.name.removesuffix(".journal") for file in files if file.is_file()}
        paths = (self.folder / name for name in sorted(names, reverse=True))
        return [
            path.name
            for path in paths
            if not any(p.is_symlink() for p in (path, journal_path(path), partial_path(path)))
        ]

    def _path(self, name: str) -> Path:
        if name not in self.names():
            raise InputError(f"the runs folder has no run {name!r}")
        if (path := self.folder / name) == self._recording():
            raise InputError(f"{name} is being recorded; finish it first")
        return path

    def listing(self) -> list[Listed]:
        found = []
        for name in self.names():
            path = self.folder / name
            if path == self._recording():
                found.append(Listed(name, "recording"))
            elif journal_path(path).exists():
                found.append(Listed(name, "interrupted"))
            elif path.exists():
                found.append(_described(path, _stamp(path)))
        return found

    def _sealed(self, name: str) -> Path:
        if not (path := self._path(name)).exists():
            raise InputError(f"{name} was interrupted; recover it first")
        return path

    def results(self, name: str) -> Results:
        path = self._sealed(name)
        return _reduced(path, _stamp(path))

    def recover(self, name: str) -> None:
        recover(self._path(name))

    def export(self, name: str, suffix: str) -> bytes:
        """The report, as "html", or the points, as "xlsx".

        A process of its own makes it: in this one, drawing would hold up the instruments' threads.
        """
        run = self._sealed(name).resolve()
        with self._exporting, tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"export.{suffix}")
            arguments = ["report" if suffix == "html" else "reduce", str(run), "--out", str(path)]
            done = subprocess.run(
                [sys.executable, "-P", "-m", "rig", *arguments],
                stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
            )  # fmt: skip
            if done.returncode:
                raise PatrigError(f"{name} could not be exported: {done.stderr.strip()}")
            return path.read_bytes()
