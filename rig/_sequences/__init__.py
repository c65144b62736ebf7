"""Unattended tests: a sequence file, the points that it plans, and the running of them."""
