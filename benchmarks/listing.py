"""Run named measurements, all or those on the command line, and hold each against its targets."""

import importlib
import math
import sys
from fnmatch import fnmatch


def at_least(low):
    return low, math.inf


def at_most(high):
    return -math.inf, high


def run(measurements):
    """Each is a function's name, and the bounds on its figures by their labels' patterns."""
    if unknown := set(sys.argv[1:]) - set(measurements):
        sys.exit(f"there is no {min(unknown)!r}; choose from {', '.join(measurements)}")
    missed = [name for name in sys.argv[1:] or measurements if not _met(name, *measurements[name])]
    if missed:
        sys.exit(f"targets missed: {', '.join(missed)}")


def _met(name, where, targets):
    print(name, flush=True)
    module, function = where.split(".")
    found = getattr(importlib.import_module(f"benchmarks.{module}"), function)()
    figures = {label.replace("_", " "): figure for label, figure in found.items()}
    verdicts = {}
    for pattern, (low, high) in targets.items():
        labels = [label for label in figures if fnmatch(label, pattern)]
        if not labels:
            raise KeyError(f"{name} has no figure {pattern!r}")
        verdicts |= {
            label: "met" if low <= figures[label] <= high else "MISSED" for label in labels
        }
    for label, figure in figures.items():
        shown = f"{figure:.4g}" if isinstance(figure, float) else str(figure)
        print(f"  {label:52}{shown:12}{verdicts.get(label, '')}".rstrip(), flush=True)
    return "MISSED" not in verdicts.values()
