"""The random part of a point: the covariance of its channels' means."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from reduction._bench import HYDRAULIC
from reduction._estimate import Array, Source, new_variable
from reduction._samples import Summary

# The cosines used are the slowest that hold this share of the variance: under a third of the
# effective sample size, where the spectrum is still nearly flat.
_FLAT_SHARE = 0.3
_FEWEST_COSINES = 3

Terms = list[tuple[Any, float]]


def scatter_terms(summaries: Mapping[str, Summary]) -> dict[str, Terms]:
    """For each channel, the random variables in its mean and their weights."""
    terms: dict[str, Terms] = {name: [] for name in summaries}
    for names, parts, dof in _groups(summaries):
        identity = object()
        variables = [
            new_variable(Source(name.replace("_", " "), identity, random=True, dof=dof))
            for name in names
        ]
        # The symmetric root of the correlation ties each variable most closely to its own channel.
        sizes = np.sqrt((parts * parts).sum(axis=1, keepdims=True)) + 1e-300
        turns, weights, _ = np.linalg.svd(parts / sizes, full_matrices=False)
        for name, row in zip(names, (sizes * (turns * weights) @ turns.T).tolist(), strict=True):
            terms[name] = list(zip(variables, row, strict=True))
    return terms


def _groups(summaries: Mapping[str, Summary]) -> Iterator[tuple[list[str], Array, int]]:
    """Channels that may fluctuate together, with their parts and degrees of freedom."""
    groups: dict[Hashable, dict[str, Summary]] = defaultdict(dict)
    for name, summary in summaries.items():
        if summary.shares is not None:
            # A slow or unused channel must not cost the others their degrees of freedom.
            groups["series" if name in HYDRAULIC else (name,)][name] = summary
        elif len(summary.parts):
            groups[len(summary.parts), summary.count][name] = summary
    for members in groups.values():
        spectra = [summary.shares for summary in members.values() if summary.shares is not None]
        if spectra:
            dof = _flat_cosines(spectra)
            parts = np.array([summary.parts[:dof] for summary in members.values()]) / dof**0.5
        else:
            dof = next(iter(members.values())).count - 1
            parts = np.array([summary.parts for summary in members.values()])
        yield list(members), parts, dof


def _flat_cosines(spectra: list[Array]) -> int:
    most = min(map(len, spectra))
    shares = np.array([spectrum[:most] for spectrum in spectra])
    pooled = int(np.count_nonzero(shares.mean(axis=0) < _FLAT_SHARE)) + 1
    slowest = int(np.count_nonzero(shares.max(axis=0) < _FLAT_SHARE)) + 1
    return min(max(min(pooled, 2 * slowest), _FEWEST_COSINES), most)
