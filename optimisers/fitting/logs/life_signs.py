"""The signs that a column holds ages, a second bound on them, or numbers of units."""

import re
from typing import Any

import numpy as np

from optimisers.files.questions import Choice, question
from optimisers.fitting.logs import headings, vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.life_statuses import LifetimeLog
from optimisers.fitting.logs.log import Log

_NUMBER = r"\d[\d.,]*(?:[eE][-+]?\d+)?"
RANGE = re.compile(
    rf"[(\[]?\s*(?P<lower>{_NUMBER})\s*(?:-|–|\.\.|to|bis|à|;|, )\s*(?P<upper>{_NUMBER})\s*[)\]]?"
    rf"|(?:<=?|≤|(?i:under|below|less than|up to))\s*(?P<before>{_NUMBER})"
    rf"|(?:>=?|≥|(?i:over|above|more than))\s*(?P<after>{_NUMBER})|(?P<running>{_NUMBER})\s*\+"
)
"""Bounds in one cell: 100-200, <50, >300 or 300+."""


def holds_ranges(column: Column) -> bool:
    if column.holds_dates or (column.holds_numbers and not np.isnan(column.values[~column.blank]).any()):
        return False
    sample = column.table.sample(column.at)
    ranges = any(map(RANGE.fullmatch, sample)) or any(
        map(RANGE.fullmatch, column.table.columns[column.at][-200:].to_pylist())
    )
    return ranges and 2 * sum(bool(RANGE.fullmatch(text) or re.fullmatch(_NUMBER, text)) for text in sample) > len(
        sample
    )


def has_ages(log: Log[Any]) -> bool:
    """Whether a free column of numbers is headed as a time, and not as the time that some work took."""
    work = vocabulary.DOWN + vocabulary.COST + ("work", "man", "actual", "planned", "estimated")
    return any(column.is_timed and column.holds_numbers and not column.headed(work) for column in log.free)


def has_serial_numbers(log: Log[Any]) -> bool:
    """Whether every row has a part of its own."""
    return any(column.headed(["serial", "sn", "s n", "seriennummer"]) and not column.repeats for column in log.all)


def may_be_age(column: Column) -> bool:
    is_span = column.holds_numbers or column.holds_clock or holds_ranges(column)
    is_count = column.headed(vocabulary.COUNT) and not column.is_timed
    if column.holds_numbers and (below := column.values[column.values < 0]).size > max(1, 0.05 * len(column.table)):
        return bool((below == -1).all()) and column.headed(vocabulary.UPPER)
    return is_span and not (column.is_measured or column.names_things or is_count)


def is_surely_a_time(column: Column) -> bool:
    return headings.names_only_a_time(column.name) or bool(column.scale.unit)


def is_time_down(column: Column) -> bool:
    return column.headed(["downtime", "down time", "time to repair", "ttr", "repair time", "repair hours", "labor"])


def is_a_label(column: Column) -> bool:
    """A row's number, a group's, or a calendar year."""
    return column.holds_years or (not column.is_timed and (column.numbers_the_rows or column.headed(vocabulary.GROUP)))


def looks_like_count(log: LifetimeLog, column: Column, least_top: int = 3) -> bool:
    """By its values alone: mostly ones with a tail of larger numbers, or far larger where the units still run."""
    if not column.holds_counts or column.blank.any() or column.numbers_the_rows or column.distinct < 2:
        return False
    values = column.values
    if np.nanmax(values) >= least_top and (values == 1).mean() >= 0.5 and column.distinct > 2:
        return True
    if "event" not in log.roles or not 1 < len(words := log.column("event").words) < 5:
        return False
    codes = log.column("event").labels.codes
    medians = [float(np.median(values[codes == code])) for code in range(len(words))]
    return min(medians) <= 5 and max(medians) >= 5 * max(1, min(medians))


def are_ordered(lower: Column, upper: Column) -> bool:
    """Whether one is at most the other in nearly every row that has both."""
    gaps = np.where(upper.values == -1, np.nan, upper.values) - lower.values  # -1 may stand for no upper bound.
    return bool((gaps < 0).sum() <= 0.1 * (gaps >= 0).sum())


def are_alike(lower: Column, upper: Column) -> bool:
    """Whether two ordered columns look like ages on one scale: they share values, or rise together and stay close."""
    both = ~np.isnan(lower.values + upper.values) & (lower.values > 0)
    low, high = lower.values[both], upper.values[both]
    if len(low) < 2:
        return bool(lower.blank.any() or upper.blank.any())
    # A code such as 1 or 2 is among the ages too, but it has far fewer values.
    is_fine = 4 * lower.distinct >= upper.distinct and (low > high).mean() < 0.05
    if np.isin(low, upper.values).mean() >= 0.5 and np.ptp(low) > 0 and is_fine:
        return True
    rise_together = (
        np.ptp(low) > 0 and np.ptp(high) > 0 and np.corrcoef(low / low.max(), high / np.abs(high).max())[0, 1] > 0.7
    )
    return bool(rise_together and np.median(high / low) < 3)


def about_two_ages(log: LifetimeLog, lower: Column, upper: Column, *more: Choice) -> Exception:
    low, high = lower.name, upper.name
    choices = [Choice(f"each unit worked at '{low}' and had failed by '{high}'", {"lower": low, "upper": high})]
    if not upper.blank.any():
        choices.append(Choice(f"'{low}' is the age when watching began", {"entry": low, "time": high}))
    if not lower.blank.any():
        choices.append(Choice(f"a life runs from '{low}' to '{high}'", {"start": low, "end": high}))
    return question(
        "lower", f"'{low}' is never above '{high}', so they look like two ages of each unit.", *choices, *more
    )
