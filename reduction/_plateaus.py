"""Where a long log is steady."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from reduction._estimate import Array


def find_plateaus(
    times: Array, channels: Mapping[str, Array], *, shortest: float = 10.0, tolerance: float = 0.01
) -> list[tuple[int, int]]:
    """The steady stretches of a log, as (first, after last) rows, each `shortest` seconds or more.

    A stretch ends where a channel's running mean leaves it by more than its noise and `tolerance`.
    """
    step = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    least = max(8, math.ceil(shortest / step)) if step > 0 else 8
    signals = np.array([_filled(x) for x in channels.values() if np.isfinite(x).any()])
    if len(times) < least or not len(signals):
        return []
    width = least // 2
    blocks = signals[:, : len(times) // least * least].reshape(len(signals), -1, least)
    noise = np.median(blocks.std(axis=2, ddof=1), axis=1, keepdims=True)
    noise = np.maximum(noise, [[_flicker(signal)] for signal in signals])
    sums = np.cumsum(np.pad(signals, ((0, 0), (1, 0))), axis=1)
    smooth = (sums[:, width:] - sums[:, :-width]) / width
    allowed = np.maximum(4 * noise, tolerance * np.abs(smooth))
    gaps = np.flatnonzero(np.diff(times) > max(shortest, 5 * step)) + 1
    plateaus: list[tuple[int, int]] = []
    for low, high in zip((0, *gaps), (*gaps, len(times)), strict=True):
        for start, end in _stretches(smooth, allowed, int(low), int(high) - width + 1):
            first, last = _trimmed(signals, noise, start, end + width - 1, tolerance)
            first = max(first, plateaus[-1][1]) if plateaus else first
            if last - first >= least and _level(signals[:, first:last], allowed[:, start]):
                plateaus.append((first, last))
    return plateaus


def _filled(values: Array) -> Array:
    good = np.flatnonzero(np.isfinite(values))
    return np.asarray(np.interp(np.arange(len(values)), good, values[good]))


def _flicker(values: Array) -> float:
    """Half the resolution of a signal that is seen to step to and fro by it."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    if not len(steps):
        return 0.0
    least = np.abs(steps).min()
    reversals = (steps[1:] == -steps[:-1]) & (np.abs(steps[1:]) < 1.001 * least)
    return float(least / 2) if np.count_nonzero(reversals) > 4 else 0.0


def _stretches(smooth: Array, allowed: Array, start: int, stop: int) -> Iterator[tuple[int, int]]:
    while start < stop:
        reach = 64
        while True:
            part = smooth[:, start : min(start + reach, stop)]
            level = np.cumsum(part, axis=1) / np.arange(1, part.shape[1] + 1)
            left = (np.abs(part - level) > allowed[:, start, None] + 1e-12).any(axis=0)
            if left.any() or start + reach >= stop:
                break
            reach *= 4
        end = start + (int(left.argmax()) if left.any() else part.shape[1])
        yield start, end
        start = max(end, start + 1)


def _trimmed(signals: Array, noise: Array, start: int, end: int, share: float) -> tuple[int, int]:
    """Without the tails of the transients on either side."""
    part = signals[:, start:end]
    level = np.median(part, axis=1, keepdims=True)
    near = (np.abs(part - level) <= np.maximum(2 * noise, share / 10 * np.abs(level))).all(axis=0)
    inside = np.flatnonzero(near)
    return (start + int(inside[0]), start + int(inside[-1]) + 1) if len(inside) else (start, start)


def _level(part: Array, allowed: Array) -> bool:
    """A slow ramp passes in short stretches, but each of them tilts."""
    third = part.shape[1] // 3
    tilt = part[:, -third:].mean(axis=1) - part[:, :third].mean(axis=1)
    return bool((np.abs(tilt) <= 0.6 * allowed + 1e-12).all())
