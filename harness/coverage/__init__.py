"""Tells which statements and branches a run or a proof reached.

The engine compiles the source with counters, where `language/analysis/coverage_points.py` places them. After the run
all the counts are derived from those, and become a `Coverage`. That can be shown as text, as a page of annotated
source, or as a tracefile in LCOV's format.
"""
