import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimisers.core.numbers import parse_number, percent, rounded


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,22", 0.22),
        ("0,125", 0.125),
        (" 1e-3 ", 0.001),
        ("1,5E3", 1500),
        ("1/90", 1 / 90),
        ("1 / 2,5", 0.4),
        ("90%", 0.9),
        ("99.85%", 0.9985),
        ("1 000", 1000),
        ("1\u00a0000,5", 1000.5),
        ("1,000,000", 1e6),
        ("1,000.5", 1000.5),
        ("1.000,5", 1000.5),
        ("1.000", 1),
        ("−2", -2),
    ],
)
def test_numbers_as_people_type_them(typed, value):
    assert parse_number(typed) == value


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("1,000", r"mean 1000 or 1\?"),
        ("1/1,250", r"mean 1250 or 1.25\?"),
        ("1/0", "divides by zero"),
        ("1e999", "too large"),
        ("", "enter a number"),
        *((text, "not a number") for text in ("nan", "inf", "1_000", "1,2,3", "1 2", "0x10", "1/2/3", "٣")),
    ],
)
def test_anything_else_is_refused_with_its_cause(typed, message):
    with pytest.raises(ValueError, match=message):
        parse_number(typed)


@settings(derandomize=True, max_examples=1000, deadline=None, database=None)
@given(st.text("0123456789.,/%eE+-' −", max_size=14) | st.text(max_size=8))
def test_any_text_is_a_finite_number_or_a_value_error(typed):
    with contextlib.suppress(ValueError):
        assert math.isfinite(parse_number(typed))


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back(value):
    assert parse_number(repr(value)) == value


def test_rounding_for_sentences():
    assert [rounded(value) for value in (404.2298, 25.0, 123456.7, 0.00123456, 1.5e-9)] == [
        *("404.2", "25", "123457", "0.001235", "1.5e-09")
    ]
    assert [percent(share) for share in (0.284, 0.9998073, 1.0)] == ["28.4%", "99.981%", "100%"]


def test_a_percentage_is_never_rounded_to_0_or_100():
    assert [percent(1 - rest, rest) for rest in (2.1e-7, 1.2e-12, 1e-20)] == [
        "99.999979%",
        "99.99999999988%",
        "over 99.999999999999%",
    ]
    assert [percent(share) for share in (0.0, 3.2e-5, 1.5e-13)] == ["0%", "0.0032%", "1.5e-11%"]
