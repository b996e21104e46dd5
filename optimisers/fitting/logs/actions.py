"""The work that was done after an inspection or a reading."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.table import heading_words
from optimisers.files.vocabulary import YES
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.groups import offer_groups
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.patterns import Timeline
from optimisers.fitting.logs.words import is_yes_or_no, plain

NOTHING, REPAIR, RENEWAL = range(3)


def find_action(log: Log[Any]) -> None:
    log.guess("action", vocabulary.ACTION, lambda at: not log.holds_times(at) or is_yes_or_no(log.all[at]))


def read_actions(log: Log[Any], column: int | None) -> Integers:
    if column is None:
        return np.zeros(len(log.table), dtype=np.int64)
    heading = heading_words(log.table.names[column])

    def meaning(text: str) -> int:
        if (words := plain(text)) in vocabulary.NO_ACTION or words.startswith(("no ", "not ")):
            return NOTHING
        return RENEWAL if _renews(heading if words in YES else words) else REPAIR

    codes, words = log.table.labels(column)
    return np.where(log.table.blank(column), NOTHING, np.array([*map(meaning, words), NOTHING])[codes])


def _renews(words: str) -> bool:
    return any(word.startswith(vocabulary.RENEWS) for word in words.split())


def account_for_actions(log: Log[Any], timeline: Timeline | None) -> None:
    """An unused column that changes within a unit may record work, or a count; one that does not sorts units."""
    for column in log.free:
        if column.headed(vocabulary.COUNT) and column.holds_counts and np.ptp(column.known_values) > 0 and not timeline:
            found = f"'{column.name}' looks like a number of units, but each row must be one unit."
            raise question("ignore", found, log.ignoring(column))
        if not column.words or column.distinct < 2:
            continue
        if timeline is None or not timeline.alternation(column):
            offer_groups(log, column)
        elif log.is_open("action") and not (column.is_timed or column.holds_dates or timeline.marks_first_rows(column)):
            tells = any(_renews(plain(word)) or "repair" in plain(word) for word in column.words)
            if tells or (not column.is_explained and (column.holds_text or is_yes_or_no(column)) and column.repeats):
                found = f"'{column.name}' ({quoted(column.words, 4)}) was not used, so no work was taken to be done."
                log.assume(found, Choice("it says what was done", {"action": column.name}), log.ignoring(column))
