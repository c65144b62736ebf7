"""Test points: from each channel's samples to results with uncertainty."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reduction._bench import ROLES, Bench
from reduction._estimate import Estimate, combination, shared_variable
from reduction._flags import flags_of_results, flags_of_samples
from reduction._samples import Summary, summarise
from reduction._scatter import scatter_terms
from reduction._series import STEP


@dataclass(frozen=True, eq=False)
class Point:
    """One operating point. `point["head"]` is a result; one that is unknown is absent.

    `inputs` holds every channel's mean and every constant. `labels` are the set points and the
    state of the machine. A point with a reason in `excluded` is listed, but fitted by no curve.
    """

    bench: Bench = field(repr=False)
    inputs: Mapping[str, Estimate] = field(repr=False)
    results: Mapping[str, Estimate]
    flags: tuple[str, ...] = ()
    name: str = ""
    labels: Mapping[str, float | str] = field(default_factory=dict)
    excluded: str | None = None

    def __getitem__(self, result: str) -> Estimate:
        return self.results[result]

    def __contains__(self, result: str) -> bool:
        return result in self.results

    def has(self, *results: str) -> bool:
        return all(result in self.results for result in results)

    @property
    def quadrant(self) -> str | None:
        """I pump, II dissipation, III turbine or IV reverse pump; None on an axis."""
        if not self.has("flow", "speed"):
            return None
        if not (self["flow"].significant and self["speed"].significant):
            return None
        sign = -1 if self.bench.mode == "pump" else 1
        as_turbine = tuple(sign * self[name].value > 0 for name in ("flow", "speed"))
        return _QUADRANTS[as_turbine]


_QUADRANTS: dict[tuple[bool, ...], str] = {
    (False, False): "I", (True, False): "II", (True, True): "III", (False, True): "IV",
}  # fmt: skip


def reduce_point(bench: Bench, readings: Mapping[str, ArrayLike]) -> Point:
    """One point from one reading of each channel, or from independent repeated readings.

    >>> point = reduce_point(Bench(constants={"density": 1000}), {"flow": 0.02, "head": [9, 11]})
    >>> round(point["hydraulic_power"].value), round(point["head"].random, 6)
    (1961, 1.0)
    """
    summaries = {
        name: summarise(np.atleast_1d(np.asarray(x, float)), root=name == "orifice_pressure")
        for name, x in readings.items()
    }
    return reduce_points(bench, [summaries])[0]


def reduce_points(bench: Bench, observations: Sequence[Mapping[str, Summary]]) -> list[Point]:
    """One point for each set of channel summaries."""
    alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, summaries in enumerate(observations):
        alike[tuple(name for name, summary in summaries.items() if summary.count)].append(index)
    points: dict[int, Point] = {}
    for channels, indices in alike.items():
        reduced = _reduce_alike(bench, channels, [observations[index] for index in indices])
        points.update(zip(indices, reduced, strict=True))
    return [points[index] for index in range(len(observations))]


def _reduce_alike(
    bench: Bench, channels: Sequence[str], observations: Sequence[Mapping[str, Summary]]
) -> Iterator[Point]:
    """Points that have the same channels share one pass through the equations."""
    means = {name: np.array([each[name].mean for each in observations]) for name in channels}
    inputs = bench.inputs(means)

    zeros = np.zeros(len(observations))

    def each(values: Any) -> list[float]:
        return list((values + zeros).tolist())

    errors = {
        name: [(shared_variable(source), each(error)) for source, error in known.errors(value)]
        for name, value in (means | inputs).items()
        if (known := bench.instruments.get(name))
    }
    values = {name: each(value) for name, value in bench.evaluate(inputs).items()}
    slopes: dict[str, list[tuple[str, list[float]]]] = defaultdict(list)
    varying = [name for name in inputs if name in ROLES or errors.get(name)]
    # Each input takes its complex step in a row of its own, so that one pass serves for all.
    steps = 1j * STEP * np.eye(len(varying))[:, :, None] + zeros
    stepped = {name: inputs[name] + step for name, step in zip(varying, steps, strict=True)}
    for result, rows in bench.evaluate(inputs | stepped).items():
        if np.iscomplexobj(rows):
            found = zip(varying, (rows.imag / STEP).tolist(), strict=True)
            slopes[result] = [(name, slope) for name, slope in found if any(slope)]
    given = {name: each(value) for name, value in (means | inputs).items()}
    below = bench.denominators(channels)

    for i, summaries in enumerate(observations):
        terms = defaultdict(list, scatter_terms(summaries))
        for name, sources in errors.items():
            terms[name] += [(variable, error[i]) for variable, error in sources]
        results = {}
        for result, value in values.items():
            weights: dict[Any, float] = defaultdict(float)
            for name, slope in slopes[result]:
                for variable, weight in terms[name]:
                    weights[variable] += slope[i] * weight
            if np.isfinite(value[i]):
                results[result] = Estimate(combination(value[i], weights.items()))
        for ratio, denominator in below.items():
            if denominator not in results or not results[denominator].significant:
                results.pop(ratio, None)
        measured = {name: Estimate(combination(x[i], terms[name])) for name, x in given.items()}
        flags = (*flags_of_samples(bench, summaries), *flags_of_results(bench, measured, results))
        results.pop("reynolds", None)
        yield Point(bench, measured, results, flags)
