"""Rows of an export that stand for no event of their own: cancelled orders, and the further lines of one order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.core.words import counted
from optimisers.files.questions import Doubt, quoted
from optimisers.files.table import heading_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.words import words_of


def rows_of_no_event(log: Log[Any], kind: str) -> tuple[Flags, list[Doubt]]:
    rows, doubts = np.zeros(len(log.table), dtype=np.bool_), []
    for column in log.free if kind in ("recurrences", "events") else ():
        if cancelled := _cancelled(column):
            own = np.isin(column.labels.codes, [column.words.index(word) for word in cancelled])
            found = f"Rows with {quoted(cancelled)} in '{column.name}' were left out ({counted(own.sum(), 'row')})."
            doubts.append(Doubt(found, [log.ignoring(column, "they did happen")]))
            rows |= own
    for column in log.free if kind in ("recurrences", "events", "lifetimes") else ():
        if (further := _further_lines(column, log.all) & ~rows).any():
            found = (
                f"Rows with the same '{column.name}' were counted once, which left out {counted(further.sum(), 'row')}."
            )
            doubts.append(Doubt(found, [log.ignoring(column, "each row counts")]))
            rows |= further
    return (rows, doubts) if not rows.all() else (~rows, [])


def _cancelled(column: Column) -> list[str]:
    """A status has few words in a cell. A remark may tell of a cancelled flight."""
    if not column.holds_text or column.headed(vocabulary.REMARK + vocabulary.MODE):
        return []
    is_status = column.headed(vocabulary.STATUS) or column.name.lower().endswith("status")
    return [
        text
        for text in column.words
        if (is_status and (words_of(text) & vocabulary.CANCELLED or text == "CAN"))
        or (len(words_of(text)) == 1 and words_of(text) <= vocabulary.CANCELLED and not column.is_explained)
    ]


def _further_lines(order: Column, columns: Sequence[Column]) -> Flags:
    """An export with a row for each material or operation repeats the order's number, its unit and its date."""
    none = np.zeros(len(order.table), dtype=np.bool_)
    words = set(heading_words(order.name).split()) - {"no", "nr", "num", "number", "id", "work"}
    if len(words) != 1 or not words <= vocabulary.ORDERS or order.distinct in (1, len(none)):
        return none
    codes = order.labels.codes
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    first = np.where(codes < 0, np.arange(len(codes)), firsts[places])
    times = [c for c in columns if c.holds_dates] or [c for c in columns if c.holds_numbers and c.is_timed]
    units = [c for c in columns if c is not order and c.names_units and not c.headed(["part", "item", "material"])]
    if not (units or any(column.holds_dates for column in times)):  # Lives of one batch may share an age.
        return none
    same = np.ones(len(codes), dtype=np.bool_)
    for column in (*times, *units):
        same &= column.labels.codes == column.labels.codes[first]
    further = first != np.arange(len(codes))
    # Failures and their repairs on rows of their own share a number too, but not a time.
    return np.asarray(further & same) if times and (further & same).sum() > 0.8 * further.sum() else none
