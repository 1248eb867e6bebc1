"""Prove in a test that a Python port equals its FORTRAN."""

from fanfold.harness.coverage.pytest_summary import pytest_configure  # noqa: F401 (for `pytest -p fanfold.testing`)
from fanfold.harness.equivalence.api import assert_equivalent
from fanfold.harness.equivalence.drift import drift

__all__ = ["assert_equivalent", "drift"]
