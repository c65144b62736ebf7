"""Whole archives of runs and sheets, reduced again under corrections."""
