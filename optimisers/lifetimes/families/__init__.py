"""The formulas of each distribution, written once so that they run on arrays and, compiled, on numbers.

Every module has the same five functions of `shape` and `scale`. All else follows from them:

    cumulative_hazard(age)     H = −ln R. From it, both R and 1 − R keep their digits, however small.
    log_hazard(age)            ln(f / R)
    age_at(cumulative_hazard)  the inverse of H
    partial_expectation(age)   ∫ t·f(t) dt, from 0 to the age
    mean()

A formula cannot use `if`, because it also runs on arrays. It uses `where`.
"""

from typing import Any

import numpy as np

Values = Any
"""A number, or an array of numbers."""


def where(condition: Values, chosen: Values, otherwise: Values) -> Values:
    return np.asarray(np.where(condition, chosen, otherwise))[()]


def log_ratio(age: Values, scale: Values) -> Values:
    """ln(age / scale), also where the ratio is too large or too small for a float."""
    return np.log(age) - np.log(scale)


def log_power(exponent: Values, log_base: Values) -> Values:
    """exponent · log_base, where any base to the power 0 is 1."""
    return where(exponent == 0, 0.0, exponent * log_base)
