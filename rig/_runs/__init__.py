"""Runs on disk: the journal that takes samples as they come, and the sealed HDF5 file."""
