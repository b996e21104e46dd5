"""The rows of a sheet that are no data: totals, averages and closing remarks."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError
from optimisers.files.table import Table, flags
from optimisers.files.text import plain_words
from optimisers.files.values import looks_numeric, numbers_or_nan
from optimisers.files.vocabulary import phrases

_TOTALS = frozenset(phrases("total totals grand_total subtotal sum toplam genel_toplam summe gesamt"))
_STATISTICS = frozenset(
    phrases("average avg mean median min max minimum maximum count std_dev stdev sd standard_deviation variance")
    + phrases("mtbf mttf mttr mittelwert durchschnitt moyenne promedio ortalama")
)
_MENTIONS_A_TOTAL = r"(?i)\b(sub-?)?total\b|summe\b|\btoplam\b"
_PROSE = re.compile(r"[^\W\d_]{3}\W+(\w+\W+)+[^\W\d_]{3}|= ?[^\W\d_]{3}")
_RULE = r"^:?[-=_]{3,}:?$"
_MOST_CLOSING = 10
_MOST_ADDED = 20_000
"""Longer tables are exports, and nobody has typed sums into them."""
_BEYOND_CHANCE = 8
"""So many values hardly ever add up to the next one by accident."""


def without_summaries(table: Table) -> Table:
    """The table has no empty rows, so a gap in its `lines` shows where one stood."""
    table = _without_furniture(table)
    totals, notes, remarks = np.zeros(len(table), dtype=np.bool_), list(table.notes), list(table.remarks)
    closing, ending = totals.copy(), range(max(1, len(table) - _MOST_CLOSING), len(table))
    gaps = [row for row in ending if table.lines[row] > table.lines[row - 1] + 1]
    for last in reversed(ending):
        cells = [column[last].as_py() for column in table.columns]
        texts, is_apart = [cell for cell in cells if cell], last in gaps
        is_prose = bool(gaps) and gaps[0] <= last and all(_PROSE.search(text) for text in texts)
        if is_prose or (len(texts) == 1 < len(cells) and is_apart and " " in texts[0]):
            notes.append(f"Ignored as a remark: {table.place} {table.lines[last]}.")
            remarks.append(", ".join(texts))
        elif any(_labels_a_summary(table, at, cell, is_apart) for at, cell in enumerate(cells) if cell):
            totals[last] = True
        else:
            break
        closing[last] = True
    if len(table) <= _MOST_ADDED:
        totals |= _sums(table, closing)
    if totals.any():
        notes.append(f"Ignored as a total: {table.where(totals)}.")
    table = replace(table, notes=notes, remarks=remarks)
    return table.without(totals | closing) if (totals | closing).any() else table


def _without_furniture(table: Table) -> Table:
    """A printed report repeats its header on each page, and draws lines with dashes."""
    first = table.columns[0]
    suspects = flags(pc.or_(pc.equal(first, table.names[0]), pc.match_substring_regex(first, _RULE)))
    if not suspects.any() or suspects.all():
        return table
    rows = np.zeros(len(table), dtype=np.bool_)
    for row in np.flatnonzero(suspects)[:_MOST_ADDED].tolist():
        cells = [column[row].as_py() for column in table.columns]
        rows[row] = cells == list(table.names) or all(re.match(_RULE, cell) for cell in cells if cell)
    if not rows.any():
        return table
    note = f"Ignored as a repeated header or a ruled line: {table.where(rows)}."
    return replace(table, notes=[*table.notes, note]).without(rows)


def _labels_a_summary(table: Table, column: int, cell: str, is_apart: bool) -> bool:
    """`Average` may be a grade, and `Total loss` a finding, so the label must be the only one of its kind."""
    label = plain_words(re.sub(r"\(.*\)", "", cell))
    if label in _TOTALS:
        return True
    is_set_off = is_apart or cell.endswith(":")
    if not (label in _STATISTICS or (is_set_off and label.partition(" ")[0] in _TOTALS | _STATISTICS)):
        return False
    if pc.sum(pc.equal(table.columns[column], cell)).as_py() > 1:
        return False
    return is_set_off or table.share(column, lambda text: any(map(str.isdigit, text))) > 0.5


def _sums(table: Table, closing: Flags) -> Flags:
    """In any language: rows in which a number is the sum of those above it, and which are labelled or come last."""
    is_labelled = np.logical_or.reduce([flags(pc.match_substring_regex(c, _MENTIONS_A_TOTAL)) for c in table.columns])
    found, last = np.zeros(len(table), dtype=np.bool_), int(np.flatnonzero(~closing)[-1])
    if not is_labelled.any() and not _BEYOND_CHANCE <= last < 1000:
        return found
    columns: list[Floats] = []
    for at in range(len(table.names)):
        with suppress(InputError):  # An unclear decimal mark is asked about when the column is used.
            columns += [numbers_or_nan(table, at)] if looks_numeric(table, at) else []
    start = 0
    for row in sorted({*np.flatnonzero(is_labelled)[:1000].tolist(), last}):
        blocks = [values[first:row][~found[first:row]] for values in columns for first in (start, 0)]
        sums = [_adds_up(block, columns[at // 2][row], is_labelled[row]) for at, block in enumerate(blocks)]
        # Beside an age, the one count of all survivors may equal the sum of the other counts.
        others = sum(not np.isnan(values[row]) for values in columns) - sum(map(max, sums[::2], sums[1::2]))
        if any(sums) and (is_labelled[row] or not others):
            found[row], start = True, row + 1
    return found


def _adds_up(block: Floats, value: float, is_labelled: bool) -> bool:
    block = block[~np.isnan(block)]
    is_enough = is_labelled or (len(np.unique(block)) >= _BEYOND_CHANCE and value > 2.5 * block.max())
    return bool(is_enough and value > 0 and abs(block.sum() - value) <= 1e-6 * value)
