"""Numbers such as 0 or 999 that stand for "not rated", among grades, scores or readings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.words import counted
from optimisers.files.questions import Choice
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import emptied, rows_with
from optimisers.fitting.logs.settings import NO_COLUMN


def leave_out_placeholders(log: Log[Any], columns: Sequence[int], unit: Integers, time: Floats) -> Flags:
    """Empty the cells that the user named, or that behave like placeholders. Returns which, column after column."""
    named = log.settings.missing
    if named is None:
        named = _suspected(log, np.concatenate([log.all[column].values for column in columns]), unit, time)
    cells = [np.zeros(len(log.table), dtype=np.bool_) for _ in columns]
    for at, column in enumerate(columns if named and named != [NO_COLUMN] else ()):
        cells[at] = rows_with(log.table, column, named)
        log.table = emptied(log.table, column, cells[at])
    if named and named != [NO_COLUMN]:
        log.notes.append(f"Left out as not rated: {counted(int(np.sum(cells)), 'value')}.")
    return np.concatenate(cells)


def _suspected(log: Log[Any], values: Floats, unit: Integers, time: Floats) -> list[str]:
    """A placeholder lies at one end of the values, and after it a unit carries on from where it was."""
    seen = np.flatnonzero(~np.isnan(values))
    if len(levels := np.unique(values[seen])) < 4:
        return []
    order = seen[np.lexsort((time[seen], unit[seen]))]
    is_score = bool(getattr(log.settings, "cuts", True))  # Among plain grades, a stray number is a bad row.
    values, unit, found = values[order], unit[order], []
    for end, nearest, span in (
        (levels[0], levels[1], levels[-1] - levels[1]),
        (levels[-1], levels[-2], levels[-2] - levels[0]),
    ):
        if not (end in (0, -1) or set(f"{abs(end):g}") <= {"9", "."}):
            continue
        real = np.flatnonzero(values != end)
        same = np.diff(unit[real]) == 0
        across, moves = same & (np.diff(real) > 1), np.abs(np.diff(values[real]))
        is_apart = abs(end - nearest) > max(span / 2, 3 * np.median(np.diff(levels)))
        # A failed unit that is replaced comes back as new. One that was not rated comes back as worn as it was.
        usual = np.median(moves[same & ~across]) if (same & ~across).any() else 0.0
        is_worn = np.abs(values[real][1:] - end) < 0.9 * abs(levels[-1 if end == levels[0] else 0] - end)
        resumes = moves[across] <= (max(span / 4, 3 * usual) if is_apart else 0)
        is_sentinel = is_score and is_apart and end != 0 and abs(end - nearest) > 3 * span
        if not is_sentinel and not (
            across.any() and resumes.mean() >= 0.75 and (is_apart or is_worn[across].sum() > 2)
        ):
            continue
        text, count = f"{end:g}", counted(int((values == end).sum()), "value")
        if is_apart:
            found.append(text)
            real_one = Choice("it is a real value", {"missing": NO_COLUMN})
            log.assume(f"{text} was read as not rated and left out ({count}), as it is far from all others.", real_one)
        elif getattr(log.settings, "moves", "worse") in ("worse", "next", "next-or-failed") and usual == 0:
            placeholder = Choice("it means not rated", {"missing": text})
            log.assume(f"{text} was read as a real value, though units return from it unchanged.", placeholder)
    return found
