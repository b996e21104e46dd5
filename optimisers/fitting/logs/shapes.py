"""Sheets that are laid out for the eye, turned into tables with one record on each row and one value in each cell."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.files.dates import is_date
from optimisers.files.questions import Choice, Doubt, quoted
from optimisers.files.table import Table, flags, heading_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.headings import heading_fit, scale_of
from optimisers.fitting.logs.life_statuses import says_it_runs, speaks_of_lives
from optimisers.fitting.logs.log import columns_of
from optimisers.fitting.logs.selection import emptied, rows_with
from optimisers.fitting.logs.words import FAILED, RUNNING, is_yes_or_no, life_word

_ORDINAL = re.compile(
    r"\(\d+\)$|(?<![\d.(])#?\d{1,2}(st|nd|rd|th)?(?![\d.])|\b(previous|prev|prior|current|latest|last|first|initial)\b",
    re.IGNORECASE,
)
_MARKED = r"^(?P<before>[(\-]?)(?P<number>\d[\d.,]*) ?(?P<after>[)*†a-zA-Z]?|\(\pL+\)|\pL[\pL ]{1,20})$"
_DUMMY_DATE = (
    r"^((9999|2099|2999)-12-31|31[./]12[./](9999|2099|2999)|12/31/(9999|2099|2999)"
    r"|0000-00-00|00[./]00[./]0000|(0001|1900)-01-01|0?1[./]0?1[./]1900|1899-12-3[01])([ T].*)?$"
)
_PARTS_OF_A_DATE = [
    ("year", "jahr", "annee", "ano", "anno", "yil"),
    ("month", "monat", "mois", "mes", "mese", "ay"),
    ("day", "tag", "jour", "dia", "giorno", "gun"),
]
_MOST_ROWS = 200_000
"""Larger tables come from programs, which write one record on each row."""

Reshaped = tuple[Table, Doubt | None] | None


def reshaped(table: Table, kind: str | None, options: Mapping[str, Any]) -> tuple[list[Column], list[Doubt]]:
    """A step is left out if it would take away a column that the options name."""
    named = {str(item) for value in options.values() for item in (value if isinstance(value, list) else [value])}
    steps = [_without_dummy_dates, _named_sections, _filled_down, _stacked_blocks, _joined_dates]
    steps += [_stacked_months] if kind in (None, "recurrences") else []
    steps += [_turned, _stacked_grid, _split_marks] if kind in (None, "lifetimes") else []
    columns, doubts = columns_of(table), []
    for step in steps if len(table) <= _MOST_ROWS else ():
        if found := step(table, columns):
            lost = set(table.names) - set(found[0].names)
            if not (lost & named or (lost and any(str(options.get(role)).isdecimal() for role in ("time", "value")))):
                table, columns = found[0], columns_of(found[0])
                doubts += [found[1]] if found[1] else []
    return columns, doubts


def _noted(table: Table, note: str, **changes: Any) -> Table:
    return replace(table, notes=[*table.notes, note], **changes)


def _without_dummy_dates(table: Table, columns: Sequence[Column]) -> Reshaped:
    """Where there is no date yet, databases write 9999-12-31 or 00.00.0000, and people "still running"."""
    found = table
    for column in columns:
        if column.headed(vocabulary.FITTED) or column.holds_numbers:
            continue
        cells = table.columns[column.at]
        rows = flags(pc.match_substring_regex(cells, _DUMMY_DATE))
        if life_word(column.name) == FAILED or column.headed(vocabulary.REMOVED):
            words = pc.unique(cells.filter(pc.match_substring_regex(cells, r"^\pL[\pL ]+$"))).to_pylist()[:5]
            rows |= rows_with(table, column.at, [word for word in words if life_word(word) == RUNNING] or ["\0"])
        if rows.any() and Column(without := emptied(found, column.at, rows), column.at).holds_dates:
            shown = quoted(pc.unique(cells.filter(rows)).to_pylist(), 3)
            found = _noted(without, f"In '{column.name}', {shown} was read as no date.")
    return (found, None) if found is not table else None


def _named_sections(table: Table, columns: Sequence[Column]) -> Reshaped:
    """A row with only a name, such as `Pump 3` or `Suspensions`, stands for the rows below it."""
    first = next((column for column in columns if not column.blank[0]), columns[0])
    is_title = ~first.blank & (np.sum([~column.blank for column in columns], axis=0) == 1)
    if "Section" in table.names or not is_title.any() or (is_title := is_title & np.isnan(first.values))[-1]:
        return None
    if not 0 < is_title.sum() <= len(table) / 3 or (is_title[1:] & is_title[:-1]).any():
        return None
    titles = table.columns[first.at].filter(is_title).to_pylist()
    # Among other names, one alone on its row may be a unit with no data.
    stand_out = not np.isnan(first.values[~is_title & ~first.blank]).any()
    if not ((is_title[0] and len(titles) > 1 and stand_out) or (len(titles) <= 3 and any(map(says_it_runs, titles)))):
        return None
    names = pa.array(["first part", *titles], table.columns[first.at].type).take(is_title.cumsum())
    note = f"Read as the titles of sections, in a column 'Section': {table.where(is_title)}."
    return _noted(table, note, names=["Section", *table.names], columns=[names, *table.columns]).without(is_title), None


def _filled_down(table: Table, columns: Sequence[Column]) -> Reshaped:
    """Merged cells leave a name, or a date, only on its first row."""
    cells, filled = list(table.columns), []
    for column in columns[:3]:
        blank = column.blank
        if not blank[0] and blank.mean() > 0.15 and (~blank).sum() > 1 and _stands_for_the_rows_below(column, columns):
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))
            cells[column.at] = cells[column.at].take(above)
            filled.append(column.name)
    note = f"An empty cell in {quoted(filled)} was read as the one above it."
    return (_noted(table, note, columns=cells), None) if filled else None


def _stands_for_the_rows_below(column: Column, columns: Sequence[Column]) -> bool:
    """The sign of a name is a time that starts afresh with it. That of a date is that it comes first, and rises."""
    blank = column.blank
    if column.holds_dates:
        is_an_end = life_word(column.name) is not None or column.headed(vocabulary.END + vocabulary.REMOVED)
        # A unit that never failed has no date and no duration, or it is listed at the end.
        is_absent = any((other.blank == blank).all() for other in columns[1:]) or (blank[1:] >= blank[:-1]).all()
        return column.at == 0 and not (is_an_end or is_absent) and bool((np.diff(column.known_values) > 0).all())
    if blank.mean() < 0.4 or not (column.holds_text or column.names_units):
        return False
    if speaks_of_lives(column) or is_yes_or_no(column) or column.headed(vocabulary.REMARK + vocabulary.ACTION):
        return False
    for time in (other for other in columns if other.holds_dates or (other.holds_numbers and other.is_timed)):
        falls = np.diff(time.values) < 0
        # The first column may be a line, whose machines each start afresh too.
        if falls[~blank[1:]].mean() > 0.6 and falls[blank[1:]].mean() < (0.02 if column.at else 0.3):
            return True
    return False


def _stacked_months(table: Table, columns: Sequence[Column]) -> Reshaped:
    """A column for each month, with each machine's failures. Unlike grades, these fall as often as they rise."""
    months = [column for column in columns if is_date(column.name)]
    if len(months) < 6 or not all(column.holds_counts or column.blank.all() for column in months):
        return None
    counts = np.nan_to_num([column.values for column in months])
    steps = np.sign(np.diff(counts, axis=0))
    rest = [column for column in columns if column not in months and not column.headed(["total", "sum"])]
    if (counts == 0).mean() < 0.2 or abs(steps.sum()) > 0.2 * np.abs(steps).sum() or np.median(counts) > 2:
        return None
    if np.corrcoef(counts[1:].ravel(), counts[:-1].ravel())[0, 1] > 0.5 or {"Date", "Failures"} & set(table.names):
        return None
    text = table.columns[0].type
    cells = [pa.concat_arrays([table.columns[column.at]] * len(months)) for column in rest]
    cells.append(pa.array([month.name for month in months], text).take(np.arange(counts.size) // len(table)))
    cells.append(pa.array(counts.ravel().astype(np.int64)).cast(text))
    names = [*(column.name for column in rest), "Date", "Failures"]
    found = f"The {len(months)} columns with dates were read as numbers of failures."
    stacked = replace(table, names=names, columns=cells, lines=np.tile(table.lines, len(months)))
    return stacked, Doubt(found, [Choice("they are grades", {"kind": "inspections"})])


def _turned(table: Table, columns: Sequence[Column]) -> Reshaped:
    """Ages along the first line, and a status or a count below each."""
    names = [columns[0].name, *table.columns[0][:3].to_pylist()]
    ages = [re.sub(r" \(\d+\)$", "", name) for name in table.names[1:]]
    if len(table) > 2 or len(ages) < 5 or len(set(names)) < len(names) or not columns[0].is_timed:
        return None
    if not all(re.fullmatch(r"[\d.,]+", age) for age in ages):
        return None
    if not all(heading_fit(name, vocabulary.STATUS + vocabulary.COUNT) for name in names[1:]):
        return None
    rows = [ages, *([cells[row].as_py() for cells in table.columns[1:]] for row in range(len(table)))]
    cells = [pa.array(row, table.columns[0].type) for row in rows]
    note = "The table lies on its side, so its rows were read as columns."
    return _noted(table, note, names=names, columns=cells, lines=np.arange(len(ages)) + 2, place="position"), None


def _stacked_blocks(table: Table, columns: Sequence[Column]) -> Reshaped:
    """`Date 1, Reading 1, Date 2, Reading 2`; `Failure 1, Failure 2, Failure 3`; or one table in two halves."""
    stems: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        stems[" ".join(_ORDINAL.sub(" ", column.name.replace("_", " ")).split()).capitalize()].append(column)
    size = max(map(len, stems.values()))
    blocks = {stem: own for stem, own in stems.items() if len(own) == size and stem not in ("", "Column")}
    if size < 2 or not blocks:
        return None
    dated = [own for own in blocks.values() if all(column.holds_dates or column.blank.all() for column in own)]
    is_halved = len(stems) == len(blocks) > 1 and all(own[1].name.startswith(own[0].name) for own in blocks.values())
    has_values = any(own[0].holds_numbers or own[0].headed(vocabulary.GRADE) for own in blocks.values())
    if not (is_halved or (dated and (has_values or (size > 2 and len(blocks) == 1)))):
        return None
    rest = [column for column in columns if not any(column in own for own in blocks.values())]
    names = [*(column.name for column in rest), *blocks]
    cells = [pa.concat_arrays([table.columns[column.at]] * size) for column in rest]
    cells += [pa.concat_arrays([table.columns[column.at] for column in own]) for own in blocks.values()]
    lines = np.tile(table.lines, size)
    if not is_halved and not any(column.distinct == len(table) or column.names_units for column in rest):
        names, cells = ["Unit", *names], [pa.array(lines).cast(pa.large_string()), *cells]
    if len(set(names)) < len(names):
        return None
    is_empty = np.all([np.concatenate([column.blank for column in own]) for own in blocks.values()], axis=0)
    order = np.arange(len(lines)) if is_halved else np.argsort(lines, kind="stable")
    kept = order[~is_empty[order]]
    note = f"The {size} sets of columns for {quoted(blocks)} were read as one, below each other."
    return _noted(table, note, names=names, columns=[each.take(kept) for each in cells], lines=lines[kept]), None


def _stacked_grid(table: Table, columns: Sequence[Column]) -> Reshaped:
    """Books print one list of lives in rows and columns, with no headings."""
    if len(columns) < 3 or not all(
        c.name.startswith("column ") and c.holds_numbers and c.known_values.size for c in columns
    ):
        return None
    values = np.array([column.values for column in columns])
    if (np.nanmin(values, axis=1) <= 0).any() or any(column.repeats or column.numbers_the_rows for column in columns):
        return None
    is_sorted = any((np.diff(each[~np.isnan(each)]) >= 0).all() for each in (values.ravel(), values.T.ravel()))
    rise_alike = len(table) > 2 and (np.diff(values[0]) > 0).all()  # As a time does, with readings beside it.
    low, high = np.nanquantile(values, [0.3, 0.7])
    overlap = np.nanmin(values, axis=1).max() < high and low < np.nanmax(values, axis=1).min()
    if not (len(table) == 1 or is_sorted or (overlap and not rise_alike)):
        return None
    stacked = replace(
        table, names=["time"], columns=[pa.concat_arrays(table.columns)], lines=np.tile(table.lines, len(columns))
    )
    alone = Choice("only the first column lists them", {"time": columns[0].name})
    return stacked.without(stacked.blank(0)), Doubt(
        f"The numbers in all {len(columns)} columns were read as one list of ages.", [alone]
    )


def _joined_dates(table: Table, columns: Sequence[Column]) -> Reshaped:
    parts = [
        next((c for c in columns if heading_words(c.name) in words and c.holds_counts), None)
        for words in _PARTS_OF_A_DATE
    ]
    year, month, day = parts
    if not (year and month and day) or any(column.holds_dates for column in columns) or "Date" in table.names:
        return None
    if year.known_values.min() < 1900 or month.known_values.max() > 12 or day.known_values.max() > 31:
        return None
    dash = pa.scalar("-", table.columns[year.at].type)
    date = pc.binary_join_element_wise(*(table.columns[part.at] for part in (year, month, day)), dash)
    rest = [column for column in columns if column not in parts]
    note = f"{quoted(part.name for part in (year, month, day))} were read as one date."
    names, cells = ["Date", *(c.name for c in rest)], [date, *(table.columns[c.at] for c in rest)]
    return _noted(table, note, names=names, columns=cells), None


def _split_marks(table: Table, columns: Sequence[Column]) -> Reshaped:
    """`2265*`, `(2265)`, `2265 S` or `no failure` among the ages: the marks become a status column of their own."""
    for column in columns:
        if not (column.is_timed or len(columns) == 1) or column.holds_dates or column.headed(vocabulary.DOWN):
            continue
        if (column.values >= 0).mean() > 0.9:
            continue
        cells = table.columns[column.at]
        parts = pc.extract_regex(cells, _MARKED)
        is_number = flags(pc.is_valid(parts))
        empty = pa.scalar("", cells.type)
        marks = pc.if_else(
            is_number, pc.binary_join_element_wise(parts.field("before"), parts.field("after"), empty), cells
        )
        marks = pc.if_else(column.blank, empty, marks)
        kinds = [mark for mark in pc.unique(marks).to_pylist() if mark]
        is_marked = pc.binary_length(marks).to_numpy() > 0
        if not 0 < len(kinds) <= 3 or is_marked.sum() < max(2, 0.1 * len(table)) or not is_number.any():
            continue
        if len(kinds) == 1 and is_marked[~column.blank].all():  # A unit, such as the s of seconds.
            continue
        if any(scale_of(mark).unit or mark in ("k", "K", "M") for mark in kinds) or ("-" in kinds and len(columns) > 1):
            continue
        if any(life_word(word) != RUNNING for word in pc.unique(cells.filter(~is_number & is_marked)).to_pylist()):
            continue
        if any(speaks_of_lives(other) or is_yes_or_no(other) for other in columns if other is not column):
            continue
        words = {"-": "minus", "()": "brackets", "*": "star", "†": "dagger"}
        status = pa.array([words.get(mark, mark.strip("()")) or "no mark" for mark in marks.to_pylist()], cells.type)
        ages = pc.if_else(is_number, parts.field("number"), empty)
        own = [ages if other is column else table.columns[other.at] for other in columns]
        note = f"The marks in '{column.name}' were read as a column of their own, 'Status mark'."
        return _noted(table, note, names=[*table.names, "Status mark"], columns=[*own, status]), None
    return None
