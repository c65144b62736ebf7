"""What one channel's samples in one point say: their mean, their spectrum, and what looks wrong.

Rig signals are autocorrelated, so s/√n is too small. The variance of a mean is the signal's power
at zero frequency, and the slowest cosines over the window each measure that independently
(Müller's equal-weighted cosine estimator). Channels need not share sample times to share cosines.
"""

import functools
import math
from dataclasses import dataclass, field, replace

import numpy as np

from reduction._estimate import Array

_MOST_COSINES = 64
_MOST_TIMES = 1024
_FEWEST_FOR_SPECTRUM = 6
_OUTLIER_RISK = 0.001


@dataclass(frozen=True, eq=False)
class Summary:
    """`parts` add in squares to the mean's variance: one for each sample, or for each cosine.

    A series also has `shares`, the running share of its variance in the slowest cosines. `spike`
    is the deviation of an outlier, and `drift` a significant change across the window.
    """

    mean: float
    count: int
    missing: int = 0
    deviation: float = 0.0
    parts: Array = field(default_factory=lambda: np.empty(0))
    shares: Array | None = None
    spike: float = 0.0
    drift: float = 0.0


@functools.lru_cache(maxsize=512)
def grubbs_limit(count: int, risk: float) -> float:
    """The largest deviation, in standard deviations, that `count` normal samples should hold.

    >>> round(grubbs_limit(8, 0.05), 4)
    2.1266
    """
    from scipy.special import stdtrit

    t = stdtrit(count - 2, risk / (2 * count))
    return float((count - 1) / math.sqrt(count) * math.sqrt(t * t / (count - 2 + t * t)))


def summarise(
    values: Array,
    times: Array | None = None,
    window: tuple[float, float] | None = None,
    *,
    root: bool = False,
) -> Summary:
    """Sum up samples, of which the bad ones are NaN. Without `times` they count as independent.

    Give the channels of one point the same `window`. With `root`, as for the pressure across an
    orifice, it is the square root that is averaged.

    >>> summarise(np.array([1.0, 9.0]), root=True).mean
    4.0
    """
    if root:
        roots = summarise(np.sign(values) * np.sqrt(np.abs(values)), times, window)
        slope = 2 * max(abs(roots.mean), roots.deviation)
        return replace(
            roots, mean=roots.mean * abs(roots.mean), deviation=slope * roots.deviation,
            parts=slope * roots.parts, spike=slope * roots.spike, drift=slope * roots.drift,
        )  # fmt: skip
    good = np.isfinite(values)
    count = int(np.count_nonzero(good))
    missing = len(values) - count
    kept = values[good] if missing else values
    if count == 0 or kept.min() == kept.max():
        return Summary(float(kept[0]) if count else math.nan, count, missing)
    mean = float(kept.sum() / count)
    departures = kept - mean
    deviation = math.sqrt(departures @ departures / (count - 1))
    largest = float(np.abs(departures).max())
    outlier = count > 6 and largest > deviation * grubbs_limit(count, _OUTLIER_RISK)
    spike = largest if outlier else 0.0
    if times is None or count < _FEWEST_FOR_SPECTRUM or not times[-1] > times[0]:
        parts = np.where(good, values - mean, 0.0) / math.sqrt(count * (count - 1))
        return Summary(mean, count, missing, deviation, parts, spike=spike)
    start, end = window or (times[0], times[-1])
    cosines = _project(departures, ((times[good] if missing else times) - start) / (end - start))
    shares = np.cumsum(cosines * cosines) / deviation**2
    parts = cosines * _roll_off(departures, len(cosines))
    return Summary(mean, count, missing, deviation, parts, shares, spike, _drift(cosines))


def _project(departures: Array, places: Array) -> Array:
    """The weight of each cosine, scaled so that white noise gives it the variance of the mean."""
    count = len(departures)
    orders = np.arange(1, min(count - 1, _MOST_COSINES) + 1) * math.pi
    if count > _MOST_TIMES:
        bins = np.clip((places * _MOST_TIMES).astype(np.intp), 0, _MOST_TIMES - 1)
        weights = np.bincount(bins, minlength=_MOST_TIMES) / count
        departures = np.asarray(np.bincount(bins, departures, _MOST_TIMES), dtype=float)
        places = (np.arange(_MOST_TIMES) + 0.5) / _MOST_TIMES
    else:
        weights = np.full(count, 1 / count)
    waves = np.cos(orders[:, None] * places)
    variances = np.maximum((waves * waves) @ weights - (waves @ weights) ** 2, 1e-12)
    return np.asarray(waves @ departures / (count * np.sqrt(variances)))


def _roll_off(departures: Array, cosines: int) -> Array:
    """What each cosine lacks of the power at zero frequency, if the noise is of first order."""
    count = len(departures)
    lag_1 = float(departures[1:] @ departures[:-1] / (departures @ departures))
    lag_1 = min(max(lag_1 + (1 + 3 * lag_1) / count, 0.0), max(1 - 4 / count, 0.0))
    half_angles = np.arange(1, cosines + 1) * (math.pi / 2 / count)
    return np.asarray(np.sqrt(1 + 4 * lag_1 / (1 - lag_1) ** 2 * np.sin(half_angles) ** 2))


def _drift(cosines: Array) -> float:
    """A ramp is nearly all first cosine; noise puts as much into the next eight."""
    others = cosines[1:9]
    if len(others) < 8 or cosines[0] ** 2 < 5.04**2 * (others @ others) / 8:  # t at 99.9 %
        return 0.0
    return float(-cosines[0] * math.pi**2 / math.sqrt(8))
