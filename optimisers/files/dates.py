"""A column of text as dates, in seconds since 1970."""

import contextlib
import datetime
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError
from optimisers.files.table import Table, flags
from optimisers.files.text import plain_words
from optimisers.files.values import looks_numeric, numbers, numbers_or_nan

DAY = 86_400.0
ORDERS = ("dmy", "mdy", "ymd")

# English, Turkish, German, French and Spanish.
_MONTHS = [
    "january ocak januar janvier enero",
    "february subat februar fevrier febrero",
    "march mart marz mrz mars marzo",
    "april nisan avril abril",
    "may mayis mai mayo",
    "june haziran juni juin junio",
    "july temmuz juli juillet julio",
    "august agustos aout agosto",
    "september eylul septembre septiembre",
    "october ekim oktober octobre octubre",
    "november kasim novembre noviembre",
    "december aralik dezember decembre diciembre",
]
_DAY_AND_CLOCK = r"^(?P<day>.*?)(?:(?:T|,? +)(?P<clock>\d{1,2}:\d\d.*))?$"
_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_ISO = re.compile(r"(?P<year>\d{4})(-?)(?P<month>\d\d)\2(?P<day>\d\d)", re.ASCII)
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]* |(?<=\d)(st|nd|rd|th)\b| (of|de)(?= )")
_DATE_HEADINGS = {"date", "dates", "tarih", "tarihi", "datum", "fecha", "timestamp", "datetime"}
_MOMENT_HEADINGS = {"installed", "commissioned", "removed", "stopped", "restarted", "surveyed", "reported", "created"}
_MOMENT_HEADINGS |= {"opened", "closed", "completed"}
"""These may head a meter's readings too, so only numbers from the last decades count as dates."""
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = 25_569
_NO_DATE = (np.nan,) * len(ORDERS)


def looks_like_dates(table: Table, column: int) -> bool:
    """Whether most of the first cells are dates: spelled out, or numbers that can only be dates."""
    if not looks_numeric(table, column):
        return table.share(column, is_date, 15) > 0.5
    compact = all(len(text) == 8 and is_date(text) for text in table.sample(column, 15))
    return compact or _counted_in(table, column) is not None


def looks_like_clock(table: Table, column: int) -> bool:
    return table.share(column, lambda text: bool(_CLOCK.fullmatch(text)), 15) > 0.5


def is_date(text: str) -> bool:
    parts = re.match(_DAY_AND_CLOCK, text[:80])
    return parts is not None and not all(map(math.isnan, _readings(parts["day"])))


def dates(table: Table, column: int) -> Floats:
    """NaN where a cell is blank. Raises BadRows for any other cell that is no date."""
    if looks_numeric(table, column) and (scale := _counted_in(table, column)):
        return np.round((numbers(table, column) - (_SERIAL_EPOCH if scale == DAY else 0)) * scale, 3)
    seconds, order, other_order = _spelled_dates(table, column)
    table.reject(other_order, column, f"is not a date in the order {ORDERS[order]}, as the others are")
    table.reject(np.isnan(seconds) & ~table.blank(column), column, "is not a date")
    return seconds


def dates_or_nan(table: Table, column: int) -> Floats:
    """In any unit, and NaN where a cell is no date."""
    is_number = looks_numeric(table, column) and _counted_in(table, column)
    return numbers_or_nan(table, column) if is_number else _spelled_dates(table, column)[0]


def _spelled_dates(table: Table, column: int) -> tuple[Floats, int, Flags]:
    """The seconds, the column's order of day and month, and the cells that are dates only in another order."""
    parts = pc.extract_regex(table.columns[column], _DAY_AND_CLOCK)
    readings = _each(parts.field("day"), _readings).reshape(-1, len(ORDERS))
    order = _order(table, column, readings)
    seconds = readings[:, order] * DAY + _times_of_day(parts.field("clock"))
    return seconds, order, np.isnan(readings[:, order]) & ~np.isnan(readings).all(axis=1)


def _times_of_day(cells: pa.Array) -> Floats:
    """0 where a cell is empty. A large log has every second of the day, so the plain form is read all at once."""
    encoded = pc.dictionary_encode(cells)
    parts = pc.extract_regex(encoded.dictionary, r"^(?P<h>\d\d?):(?P<m>[0-5]\d):(?P<s>[0-5]\d)$")
    is_plain, seconds = flags(pc.is_valid(parts)), np.zeros(len(parts))
    hours, minutes, rest = (pc.cast(part, pa.float64()).to_numpy() for part in parts.filter(is_plain).flatten())
    seconds[is_plain] = 60 * (60 * hours + minutes) + rest
    seconds[~is_plain] = [_seconds(text) if text else 0.0 for text in encoded.dictionary.filter(~is_plain).to_pylist()]
    return np.asarray(seconds[encoded.indices.to_numpy()])


def clocks_or_nan(table: Table, column: int) -> Floats:
    return _each(table.columns[column], _seconds)


def clock_times(table: Table, column: int) -> Floats:
    """`14:30` or `36:15:00` in seconds, and NaN where a cell is blank."""
    seconds = clocks_or_nan(table, column)
    table.reject(np.isnan(seconds) & ~table.blank(column), column, "is not a time like 14:30")
    return seconds


def _counted_in(table: Table, column: int) -> float | None:
    """The seconds in one step, where a column headed as dates counts spreadsheet days or Unix time."""
    heading = plain_words(table.names[column])
    if heading not in _MOMENT_HEADINGS and _DATE_HEADINGS.isdisjoint(heading.split()):
        return None
    alike = [at for at, name in enumerate(table.names) if plain_words(name) in _MOMENT_HEADINGS]
    values = np.concatenate([numbers_or_nan(table, at) for at in (alike if column in alike else [column])])
    values = values[~np.isnan(values)]
    days = (25_000, 55_000) if heading in _MOMENT_HEADINGS else (10_000, 80_000)
    for low, high, scale in ((*days, DAY), (5e8, 5e9, 1.0), (5e11, 5e12, 1e-3)):
        if len(values) and low <= values.min() and values.max() <= high:
            return scale
    return None


def _each(cells: pa.Array, read: Callable[[str], Any]) -> Floats:
    """Read each distinct text once: a million rows have only thousands of days."""
    encoded = pc.dictionary_encode(cells)
    distinct = np.array([read(text) for text in encoded.dictionary.to_pylist()], dtype=np.float64)
    return np.asarray(distinct[encoded.indices.to_numpy()])


def _order(table: Table, column: int, readings: Floats) -> int:
    """The order in which most cells are dates; the table's other dates break a tie."""
    if table.reading.date_order:
        return ORDERS.index(table.reading.date_order)
    valid = (~np.isnan(readings)).sum(axis=0)
    tied = np.flatnonzero(valid == valid.max())
    if not (differs := np.ptp(readings[:, tied], axis=1) > 0).any() and not _split(readings[:, tied]):
        return int(tied[0])
    for other in range(len(table.names)):
        if other != column and not looks_numeric(table, other) and looks_like_dates(table, other):
            days = pc.extract_regex(table.columns[other], _DAY_AND_CLOCK).field("day")
            valid += (~np.isnan(_each(days, _readings))).sum(axis=0)
    if len(best := tied[valid[tied] == valid[tied].max()]) == 1:
        return int(best[0])
    if not differs.any():
        return int(best[0])  # The cells in the other order are then reported as bad.
    row = int(np.argmax(differs))
    meanings = [
        f"{datetime.date.fromordinal(int(readings[row, at]) + _EPOCH):%d %B %Y} ({ORDERS[at]})".lstrip("0")
        for at in best
    ]
    question = f"may mean {' or '.join(meanings)}, and nothing in the file settles it. Give `date_order`"
    raise InputError("date_order", f"{table.cell(row, column)} {question}")


def _split(readings: Floats) -> bool:
    """Whether some cell is a date in one of these orders only."""
    return bool((np.isnan(readings).any(axis=1) != np.isnan(readings).all(axis=1)).any())


def _readings(text: str) -> tuple[float, ...]:
    """The day, counted from 1970, in each of ORDERS; NaN where it is no date in that order."""
    if len(text) > 40 or re.search(r"[^\w\s,./-]", text):
        return _NO_DATE
    if iso := _ISO.fullmatch(text):
        return (_day(iso["year"], iso["month"], iso["day"]),) * len(ORDERS)
    parts = re.findall(r"[0-9]+|[^0-9 ]+", _FILLER.sub("", plain_words(text)))
    words = [part for part in parts if not part.isascii() or not part.isdigit()]
    digits = [part for part in parts if part not in words]
    if len(words) == 1 and (month := _month(words[0])) and 1 <= len(digits) <= 2:
        if len(digits) == 1:
            return (_day(digits[0], month, "1"),) * len(ORDERS) if len(digits[0]) == 4 else _NO_DATE
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return (_day(year, month, day),) * len(ORDERS)
    if words or len(digits) not in (2, 3):
        return _NO_DATE
    if len(digits) == 2:
        month, year = sorted(digits, key=len)
        monthly = len(year) == 4 and not re.search(r"[.,\s]", text)
        return (_day(year, month, "1"),) * len(ORDERS) if monthly else _NO_DATE
    first, second, third = digits
    if len(first) == 4:
        return (_day(first, second, third),) * len(ORDERS)
    dmy, mdy, ymd = _day(third, second, first), _day(third, first, second), _day(first, second, third)
    # Nobody writes the month first with dots, nor a short year first with slashes.
    return dmy, np.nan if "." in text else mdy, ymd if "-" in text else np.nan


def _month(word: str) -> str | None:
    found = [at for at, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return str(found[0]) if len(word) >= 3 and len(found) == 1 else None


def _day(year: str, month: str, day: str) -> float:
    if len(year) == 2:
        year = ("20" if year < "69" else "19") + year
    with contextlib.suppress(ValueError):
        if len(year) == 4 and "1800" <= year < "2200" and len(month) <= 2 and len(day) <= 2:
            return datetime.date(int(year), int(month), int(day)).toordinal() - _EPOCH
    return np.nan


def _seconds(text: str) -> float:
    if not (clock := _CLOCK.fullmatch(text.replace("\u202f", " "))):
        return np.nan
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    zone = int(sign + "1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return 60 * (60 * hour + int(minutes) - zone) + float((seconds or "0").replace(",", "."))
