"""A rig at work: its devices polled, its outputs driven within limits, its points taken."""
