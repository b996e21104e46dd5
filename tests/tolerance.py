"""Comparing numbers relatively. `pytest.approx` alone would let anything below 1e-12 pass for anything else there."""

import pytest


def approx(expected, rel=None, abs=None):
    """Within `rel` (by default 1e-6) of `expected`. There is no absolute slack unless `abs` asks for it."""
    return pytest.approx(expected, rel=1e-6 if rel is None and abs is None else rel or 0, abs=abs or 0)  # noqa: TID251


def same_availability(one, other, rel):
    """Both the time up and the time down must agree. Near 1, a float holds the time down only to about 1e-15."""
    return one == approx(other, rel=rel) and 1 - one == approx(1 - other, rel=rel, abs=2e-15)
