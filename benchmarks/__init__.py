"""Benchmarks against peers, and long campaigns. docs/figures.md has the results."""
