"""Run named measurements, all or those on the command line, and print what each gives."""

import importlib
import sys


def run(measurements):
    for name in sys.argv[1:] or measurements:
        if name not in measurements:
            sys.exit(f"there is no {name!r}; choose from {', '.join(measurements)}")
        module, function = measurements[name].split(".")
        print(name, flush=True)
        figures = getattr(importlib.import_module(f"benchmarks.{module}"), function)()
        for label, figure in figures.items():
            shown = f"{figure:.4g}" if isinstance(figure, float) else figure
            print(f"  {label.replace('_', ' '):52}{shown}", flush=True)
