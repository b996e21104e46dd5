"""Work orders whose only sign of planned work is in their free text."""

from typing import Any

from optimisers.files.questions import Choice, question, quoted
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.words import FAILED, SKIP, Guesses, is_planned, words_of

_MANY = 0.15


def _is_planned_only(text: str) -> bool:
    return is_planned(text) and not words_of(text) & (vocabulary.GOES_DOWN | {"found", "leak", "leaking"})


def doubt_about_planned_work(log: Log[Any], column: Column) -> bool:
    """Asks if many rows speak of it, and states an assumption if a few do. Returns whether it did."""
    is_a_name = column.names_things and not column.headed(sorted(vocabulary.ORDERS))  # PM-1042 may be an order.
    if not (column.holds_text and log.is_open("event")) or is_a_name or column.headed(["shift", "time"]):
        return False
    sample = column.table.sample(column.at, 500)
    if len(planned := list(filter(_is_planned_only, sample))) < max(2, 0.03 * len(sample)):
        return False
    examples, tells = (
        quoted(list(dict.fromkeys(planned))[:3]),
        Choice("those rows are no failures", {"event": column.name}),
    )
    if len(planned) > _MANY * len(sample) and "start" not in log.roles:
        found = f"'{column.name}' speaks of planned work in many rows, as in {examples}."
        raise question("event", found, tells, log.ignoring(column, "every row is a failure"))
    found = f"Every row was counted as a failure, though '{column.name}' speaks of planned work, as in {examples}."
    log.assume(found, tells, log.ignoring(column))
    return True


def as_texts_of_work(log: Log[Any], column: Column, given: Guesses) -> Guesses:
    meanings = {text: SKIP if _is_planned_only(text) else FAILED for text in given}
    planned = [text for text in given if meanings[text] == SKIP]
    log.assume(
        f"Rows with {quoted(planned, 3)} in '{column.name}' were read as planned work, and all others as failures."
    )
    return meanings
