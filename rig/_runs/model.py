"""What a run holds, whether it is in a journal, in a sealed file or just read from a sheet."""

import bisect
import datetime
import functools
import math
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rig._setup.channel import Array
from rig._setup.files import Document
from rig._setup.rig import Rig, embedded_rig

FORMAT, FORMAT_VERSION = "patrig-run", 1
# A block is an array of these. `channel` counts through the header's channels.
SAMPLE = np.dtype([("channel", "<u2"), ("time", "<f8"), ("raw", "<f8"), ("quality", "u1")])
Block = NDArray[np.void]
Samples = tuple[Array, Array, NDArray[np.uint8]]  # time, raw, quality


@functools.cache
def software_version() -> str:
    import importlib.metadata

    return importlib.metadata.version("patrig")


@dataclass(frozen=True)
class Event:
    """Something that happened, `time` seconds into the run."""

    time: float
    kind: str
    text: str
    data: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class MarkedPoint:
    """The samples with start < time ≤ end. `step` is its place in the sequence, from 0."""

    name: str
    start: float
    end: float
    labels: Mapping[str, float | str] = field(default_factory=dict)
    flags: Sequence[str] = ()
    excluded: str | None = None
    step: int | None = None


@dataclass(frozen=True)
class Header:
    """What is known at the start.

    `channels` gives each one's raw unit and where it came from. `label_units` gives each numeric
    label's unit and kind; `groups` names the labels that set one curve apart from another. Rows of
    a sheet with no times are `independent` readings, and their times merely count them.
    """

    rig_name: str
    rig: str
    profiles: Mapping[str, str]
    channels: Mapping[str, Sequence[str]]
    started: str
    simulated: bool = False
    operator: str = ""
    notes: str = ""
    sequence: str = ""
    labels: Mapping[str, float | str] = field(default_factory=dict)
    label_units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groups: Sequence[str] = ()
    independent: bool = False
    software: str = field(default_factory=software_version)
    run_id: str = field(default_factory=lambda: str(uuid.uuid4()))

    @classmethod
    def of(cls, rig: Rig, **details: Any) -> "Header":
        channels = {
            name: (channel.raw_unit.text, channel.spec.source or channel.spec.column or "")
            for name, channel in rig.channels.items()
            if channel.spec.source or channel.spec.manual
        }
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")
        given: dict[str, Any] = {"channels": channels, "started": now} | details
        return cls(rig.name, rig.document.text, rig.profiles, **given)

    @property
    def date(self) -> datetime.date | None:
        """The day of the test, in UTC. An imported sheet may not tell."""
        return datetime.datetime.fromisoformat(self.started).date() if self.started else None


@dataclass(frozen=True, eq=False)
class Description:
    """All of a run but its samples. `status` is "complete", "aborted" or "recovered"."""

    place: str
    header: Header
    status: str
    points: Sequence[MarkedPoint]
    events: Sequence[Event]

    @functools.cached_property
    def rig(self) -> Rig:
        """The rig file as it was used."""
        name = self.header.rig_name
        document = Document(f"{self.place} ({name})", self.header.rig, name)
        return embedded_rig(document, self.header.profiles)


class ReadSamples(Protocol):
    def __call__(self, name: str, start: float = ..., end: float = ...) -> Samples: ...


def reaching(times: Any, start: float, end: float) -> slice:
    """The rows between two times, with two more on each side to interpolate and difference by."""
    first = 0 if start == -math.inf else bisect.bisect(times, start)
    last = len(times) if end == math.inf else bisect.bisect(times, end)
    return slice(max(first - 2, 0), last + 2)


@dataclass(frozen=True, eq=False)
class Run(Description):
    """A run. `samples(name)` gives a channel's times, raw readings and quality codes.

    `samples(name, start, end)` gives only enough of them to cover those times.
    """

    samples: ReadSamples = field(repr=False)

    def blocks(self) -> Iterator[Block]:
        for number, name in enumerate(self.header.channels):
            columns = self.samples(name)
            for start in range(0, len(columns[0]), 1 << 18):
                part = [column[start : start + (1 << 18)] for column in columns]
                block = np.empty(len(part[0]), SAMPLE)
                block["channel"] = number
                block["time"], block["raw"], block["quality"] = part
                yield block
