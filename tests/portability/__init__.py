"""Builds fanfold for other systems, and runs there what can be run from a Linux computer on x86-64."""
