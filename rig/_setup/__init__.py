"""The files that describe a rig: units, accuracies, profiles and the rig file itself."""
