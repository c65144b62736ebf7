"""A simulated stand-in for any rig file: a plant, its sensors, and its devices on real ports."""
