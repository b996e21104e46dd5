"""Logs with a row for each unit, and a column for each year or date."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Floats
from optimisers.core.errors import InputError
from optimisers.files import dates
from optimisers.files.text import plain_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.headings import Scale, scale_of
from optimisers.fitting.logs.log import Log

NUMBERED = re.compile(r"(?P<before>\D*?)(?P<time>\d{1,6}(?:\.\d+)?)(?P<after>\D*)")
_UNITS = vocabulary.TIME_UNITS | vocabulary.USAGE_UNITS
_TIME_WORDS = {"", "t", "y", *(word for words in _UNITS.values() for word in words)}


def series_of_times(log: Log[Any], phrases: Sequence[str], *, or_any: bool = True) -> dict[int, str]:
    """Columns whose headings differ only in a year, a date or a number; each with its time as written."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for column in log.unused:
        if found := _stem_and_time(log.table.names[column]):
            series[found[0]][column] = found[1]
    named = [stem for stem in series if not set(stem.split()).isdisjoint(phrases)]
    best = max((series[stem] for stem in named or (series if or_any else ())), key=len, default={})
    return best if len(best) > 1 else {}


def _stem_and_time(heading: str) -> tuple[str, str] | None:
    """A date comes first, or `Mar-2016` and `Mar-2020` would be a series apart from `Apr-2018`."""
    words = re.sub(r"[(\[][^\d()\[\]]*[)\]]", " ", heading).split()
    for first in range(len(words)):
        if dates.is_date(date := " ".join(words[first:])):
            return plain_words(" ".join(words[:first])), date
    if (parts := NUMBERED.fullmatch(heading)) and not heading.startswith("column "):
        stem = plain_words(f"{parts['before']} {parts['after']}")
        if re.fullmatch(r"(19|20)\d\d", parts["time"]) or stem in _TIME_WORDS:
            return stem, parts["time"]
    return None


def times_of(log: Log[Any], series: dict[int, str]) -> Floats:
    """The time of each column, in the log's unit."""
    table, written = log.table, list(series.values())
    log.series += series
    if not any(map(dates.is_date, written)):
        times = np.array([float(text) for text in written])
        stem = re.sub(r"[\d.]+", " ", table.names[min(series)])
        return log.in_unit(times, Scale("years") if 1900 <= times.min() <= times.max() < 2100 else scale_of(stem))
    header = replace(table, names=["the header"], columns=[pa.array(written)], lines=np.ones(len(written), np.int64))
    try:
        return log.in_dates(dates.dates(header, 0))
    except InputError as error:
        raise InputError.of(error.problems) from None  # No row is at fault, so none may be skipped.
