"""From a run or a sheet to its results, and from those to tables."""
