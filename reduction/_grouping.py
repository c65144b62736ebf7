"""Which points belong together: as one curve, or as repeats of one operating point."""

import contextlib
import dataclasses
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

import numpy as np

from reduction._curves import Curve, fit_curve
from reduction._estimate import Estimate
from reduction._fitting import mean_of
from reduction._points import Point

_SPEED_GAP = 0.025
_SPEED_STEPS = (50, 10, 1)  # rpm


def fit_curves(
    points: Sequence[Point],
    *,
    by: Collection[str] = (),
    degree: int = 3,
    speed: float | None = None,
    density: float | None = None,
) -> list[Curve]:
    """A curve for each impeller, each value of the labels in `by`, and each nominal speed.

    Groups too small for a curve, and points of a four-quadrant survey, are left out.
    """
    machines: dict[tuple[tuple[str, float | str], ...], list[Point]] = defaultdict(list)
    for point in points:
        if point.excluded or point.bench.mode == "four-quadrant":
            continue
        labels: dict[str, float | str] = {}
        if "impeller_diameter" in point:
            labels["impeller_diameter"] = point["impeller_diameter"].value
        labels |= {name: point.labels[name] for name in by if name in point.labels}
        machines[(*labels.items(), ("mode", point.bench.mode))].append(point)
    curves = []
    for key, members in machines.items():
        for nominal, group in _by_speed(members):
            labels = dict(key[:-1]) | ({"speed": nominal} if nominal else {})
            with contextlib.suppress(ValueError):
                wanted = speed or nominal
                curves.append(
                    fit_curve(group, degree=degree, speed=wanted, density=density, labels=labels)
                )
    return curves


def _by_speed(points: list[Point]) -> list[tuple[float | None, list[Point]]]:
    """By the speed's set point; else by gaps in the speeds, unless each point has its own."""
    turning = [p for p in points if "speed" in p and p.inputs["speed"].significant]
    if not turning:
        return [(None, points)]
    if all(isinstance(p.labels.get("speed"), float) for p in turning):
        wanted = sorted({float(p.labels["speed"]) for p in turning})
        return [(n, [p for p in turning if p.labels["speed"] == n]) for n in wanted]
    speeds = np.sort([p.inputs["speed"].value for p in turning])
    clusters = np.split(speeds, 1 + np.flatnonzero(np.diff(speeds) > _SPEED_GAP * abs(speeds[1:])))
    if 2 * sum(len(cluster) for cluster in clusters if len(cluster) >= 4) < len(speeds):
        clusters = [speeds]
    groups: list[tuple[float | None, list[Point]]] = [
        (
            _nominal(float(np.median(c))),
            [p for p in turning if c[0] <= p.inputs["speed"].value <= c[-1]],
        )
        for c in clusters
    ]
    # Repeats of a sweep in speed form clusters too, but each holds a single operating point.
    if len(groups) > 1 and all(_one_flow(group) for _, group in groups):
        return [(_nominal(float(np.median(speeds))), turning)]
    return groups


def _one_flow(points: list[Point]) -> bool:
    flows = [p["flow"].value for p in points if "flow" in p] or [0.0]
    return bool(np.ptp(flows) <= 0.05 * np.abs(flows).max())


def _nominal(speed: float) -> float:
    """The roundest speed within half a per cent."""
    rpm = speed * 60
    rounder = (round(rpm / step) * step for step in _SPEED_STEPS)
    return next((n for n in rounder if abs(n - rpm) <= 0.005 * abs(rpm)), rpm) / 60


def combine_repeats(points: Sequence[Point]) -> list[Point]:
    """One point for each set of points that differ only in their `repeat` label.

    The random part falls with the number of repeats; the instruments' part does not.
    """
    groups: list[list[Point]] = []
    open_groups: dict[Hashable, list[list[Point]]] = defaultdict(list)
    for point in points:
        shared = tuple(item for item in point.labels.items() if item[0] not in ("repeat", "time"))
        alike = [] if point.excluded else open_groups[id(point.bench), shared]
        group = next((each for each in reversed(alike) if _repeats(point, each)), None)
        if group is None:
            groups.append(group := [])
            alike.append(group)
        group.append(point)
    return [group[0] if len(group) == 1 else _mean_point(group) for group in groups]


def _repeats(point: Point, group: list[Point]) -> bool:
    """Labels alone may not tell: a sheet may have no others, and a sweep may come back down."""
    if point.labels.get("repeat") in [other.labels.get("repeat") for other in group]:
        return False
    pairs = [
        (point[n], group[0][n]) for n in ("flow", "head", "speed") if n in point and n in group[0]
    ]
    return all(abs(a.value - b.value) <= max(0.04 * abs(b.value), b.u95) for a, b in pairs)


def _mean_point(repeats: list[Point]) -> Point:
    def means(sets: list[dict[str, Estimate]]) -> dict[str, Estimate]:
        names = [name for name in sets[0] if all(name in each for each in sets)]
        return {name: Estimate(mean_of([each[name].number for each in sets])) for name in names}

    return dataclasses.replace(
        repeats[0],
        inputs=means([dict(point.inputs) for point in repeats]),
        results=means([dict(point.results) for point in repeats]),
        flags=tuple(dict.fromkeys(flag for point in repeats for flag in point.flags)),
        name="+".join(point.name for point in repeats),
        labels={name: value for name, value in repeats[0].labels.items() if name != "repeat"},
    )
