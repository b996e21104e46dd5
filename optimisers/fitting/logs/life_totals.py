"""Numbers of failures that are totals: over each machine's service, or over all the rows so far."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.numbers import rounded
from optimisers.files.options import as_one_text
from optimisers.files.questions import Choice, question
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.headings import all_words
from optimisers.fitting.logs.life_statuses import LifetimeLog, speaks_of_lives
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.words import FAILED, RUNNING, is_yes_or_no, life_word, words_of

_COUNTING = frozenset({"number", "of", "no", "count", "total"})
AT_RISK = ("at risk", "entering")


def ask_about_summaries(log: Log[Any]) -> None:
    """Figures that were worked out from lives would pass for lives, or for readings of wear."""
    for column in log.free if not log.roles.keys() & {"time", "value", "lower", "end"} else ():
        words = set(all_words(column.name))
        ages = [other for other in log.free if other is not column and other.is_timed and other.holds_numbers]
        is_mean = column.holds_numbers and words & {"mtbf", "mttf"}
        has_records = any(other.holds_dates or speaks_of_lives(other) or is_yes_or_no(other) for other in log.free)
        if is_mean and not has_records and all(other.headed(["mttr", *vocabulary.DOWN]) for other in ages):
            found = (
                f"'{column.name}' has mean lives, and a fit needs single ones. A sheet with figures for each asset "
                "needs no fit: give it to a model as a fleet sheet."
            )
            raise question("time", found, Choice("each is the life of one unit", {"time": column.name}))
        is_share = "%" in column.name or bool(words & {"percent", "percentage", "fraction", "proportion"})
        if column.holds_numbers and is_share and life_word(column.name) and len(log.all) == 2 and ages:
            found = (
                f"'{column.name}' has shares, and a fit needs numbers of units. List how many failed at each age, "
                "and how many still ran."
            )
            raise question("count", found, log.ignoring(column, "each row is one failure"))


def ask_about_service_totals(log: LifetimeLog) -> None:
    """`Operating hours` and `Failures` of each machine give an MTBF, but they are not lives."""
    if log.roles.keys() - {"by"} or any(speaks_of_lives(column) or is_yes_or_no(column) for column in log.free):
        return
    counts = [column for column in log.free if _counts_failures(column)]
    spans = [c for c in log.free if c.holds_numbers and c.is_timed and not c.headed(vocabulary.DOWN)]
    others = [c for c in log.free if c.holds_numbers and c not in counts + spans and life_word(c.name)]
    if len(counts) != 1 or not spans or others:
        return
    count, span = counts[0], max(spans, key=lambda column: life_word(column.name) == RUNNING)
    has_machines = any(column.names_units and not column.repeats and column.holds_text for column in log.free)
    if not (has_machines or life_word(span.name) == RUNNING) or span.blank.any():
        return
    if np.nanmedian(count.values) > 0.1 * np.nanmedian(span.values):
        return
    found = (
        f"'{count.name}' looks like the number of failures during each row's '{span.name}'. If so, the MTBF is "
        f"{rounded(span.known_values.sum() / count.known_values.sum(), 4)} {span.scale}. Totals cannot show whether "
        "units wear out: for that, list each failure on a row of its own, with its age or date."
    )
    raise question(
        "time",
        found,
        Choice("so many different units failed at that age", {"time": span.name, "failed_count": count.name}),
        Choice("both columns list ages", {"time": count.name, "survivors": span.name}),
        log.ignoring(count),
    )


def ask_about_two_counts(log: LifetimeLog) -> None:
    """A short table of rising ages with two columns of whole numbers has groups of units, under any headings."""
    if log.roles.keys() - {"time"} or not 3 <= len(log.table) <= 20 or len(log.all) - len(log.ignored) != 3:
        return
    counts = [c for c in log.free if c.holds_counts and not (c.is_timed or c.is_explained or c.numbers_the_rows)]
    ages = [c for c in log.all if c.is_timed and c.holds_numbers and (np.diff(c.values) > 0).all()]
    if (
        len(counts) != 2
        or not ages
        or any(is_yes_or_no(c) or c.headed(vocabulary.EVENT[:4] + vocabulary.COUNT) for c in counts)
    ):
        return
    few, many = sorted(counts, key=lambda column: column.known_values.sum())
    if few.distinct < 3 or few.known_values.min() > 5 or (few.values > many.values).any():
        return
    failed = {"time": ages[0].name, "failed_count": few.name}
    ignored = as_one_text([*(log.settings.ignore or ()), few.name, many.name])
    raise question(
        "count",
        f"'{few.name}' and '{many.name}' look like numbers of units at each age.",
        Choice(f"'{few.name}' were found failed, of '{many.name}' tested", {**failed, "count": many.name}),
        Choice(f"'{few.name}' failed at that age, and '{many.name}' still ran", {**failed, "running_count": many.name}),
        Choice("each row is one unit", {"ignore": ignored}),
    )


def _counts_failures(column: Column) -> bool:
    words = words_of(column.name)
    is_named = len(words - _COUNTING) == 1 and bool(words & {"failures", "fails", "count"})
    is_named = is_named and life_word(" ".join(words - _COUNTING)) == FAILED
    return is_named and column.holds_counts and not column.blank.any() and column.known_values.max() > 1


def is_cumulative(column: Column) -> bool:
    return column.headed(["cumulative", "cum", "accumulated", "so far", "to date"])


def without_running_totals(
    log: LifetimeLog, age: Floats, failed: Floats, running: Floats
) -> tuple[Floats, Floats] | None:
    """Each row's own failures and survivors, if the table counts the same units again at each age."""
    order = np.argsort(age)
    if len(age) < 3 or not (np.diff(age[order]) > 0).all():
        return None
    if "count" in log.roles:
        return _of_one_sample(log, order, failed) if "running_count" not in log.roles else None
    own, left, names = failed[order], running[order], log.columns
    lost, found = -np.diff(left), []
    if "failed_count" in names and is_cumulative(log.column("failed_count")) and (np.diff(own) >= 0).all():
        own = np.diff(own, prepend=0)
        found.append(f"'{names['failed_count']}' was read as a running total.")
    if "running_count" in names and log.column("running_count").headed(AT_RISK):
        withdrawn = left - own - np.append(left[1:], 0)
        if (withdrawn >= 0).all():
            found.append(f"'{names['running_count']}' was read as the units that began each row's span.")
            log.assume(" ".join(found))
            return own[np.argsort(order)], withdrawn[np.argsort(order)]
    if "failed_count" in names:
        are_the_same_units = bool(lost.any() and (lost == own[1:]).all())
    elif are_the_same_units := bool((lost >= 0).all() and (lost > 0).mean() > 0.6):
        own = np.append(0, lost)
    if are_the_same_units:
        left = np.append(0 * lost, left[-1])
        found.append(f"'{names['running_count']}' was read as what is left of one set of units.")
    elif "running_count" in names and log.column("running_count").headed([*AT_RISK, "in service", "population"]):
        log.assume(
            f"Each row's '{names['running_count']}' were read as other units, all watched from new. If they were "
            "watched only at that age, lives are shorter: list the age when watching began, and give `entry`."
        )
    if not found:
        return None
    log.assume(" ".join(found))
    places = np.argsort(order)
    return own[places], left[places]


def _of_one_sample(log: LifetimeLog, order: Integers, failed: Floats) -> tuple[Floats, Floats] | None:
    """The number tested stays as it is beside a running total, or falls by each row's failures."""
    own, tested, left = failed[order], log.column("count").values[order], np.zeros(len(order))
    if is_cumulative(log.column("failed_count")) and not np.ptp(tested) and (np.diff(own) >= 0).all():
        own, left[-1] = np.diff(own, prepend=0), tested[-1] - own[-1]
    elif own[:-1].any() and (-np.diff(tested) == own[:-1]).all():
        left[-1] = tested[-1] - own[-1]
    else:
        return None
    if not left[-1] >= 0:
        return None
    log.assume(f"'{log.columns['count']}' was read as one set of units, inspected again at each age.")
    return own[np.argsort(order)], left[np.argsort(order)]
