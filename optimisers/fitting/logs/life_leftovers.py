"""In a list of lives: whether a column that has no role would change the fit, if it had one.

One that looks like a status, a count, a second bound or a repeated unit stops the fit with a question. One that only
might be such a thing is left out with a stated assumption.
"""

import numpy as np

from optimisers.core.errors import InputError
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.table import heading_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import offer_groups
from optimisers.fitting.logs.life_signs import (
    about_two_ages,
    are_alike,
    are_ordered,
    has_serial_numbers,
    holds_ranges,
    is_a_label,
    is_time_down,
    looks_like_count,
)
from optimisers.fitting.logs.life_statuses import (
    LifetimeLog,
    has_status_heading,
    is_about_truncation,
    says_it_runs,
    speaks_of_lives,
    word_at_the_end,
)
from optimisers.fitting.logs.life_totals import is_cumulative
from optimisers.fitting.logs.words import FAILED, RUNNING, is_yes_or_no, life_word, plain, share_known


def account_for_the_rest(log: LifetimeLog) -> None:
    age = log.column(next(role for role in ("time", "upper", "end") if role in log.roles))
    for column in log.free:
        if column.blank.all():
            continue
        if is_about_truncation(column) and column.holds_text:
            if any(plain(word) in vocabulary.RIGHT | vocabulary.INTERVAL for word in column.words):
                found = f"'{column.name}' says that lives are truncated on the right, and such lives cannot be fitted"
                raise InputError("file", found)
        elif column.holds_dates:
            _as_a_date(log, column)
        elif not (_as_a_status(log, column, age) or _as_a_unit(log, column, age) or _as_a_number(log, column, age)):
            offer_groups(log, column)


def _knows_who_failed(log: LifetimeLog) -> bool:
    told = log.roles.keys() & {"survivors", "running_count", "failed_count"} or not log.is_open("event")
    return bool(told) or any(np.isnan(log.column(role).values).any() for role in ("upper", "end") if role in log.roles)


def _as_a_status(log: LifetimeLog, column: Column, age: Column) -> bool:
    """Whether the column has been dealt with as a possible status."""
    is_it = Choice("it says which units failed", {"event": column.name})
    texts = column.labels.words[:2000] if column.holds_text and not _knows_who_failed(log) else []
    if column.distinct > 1 and (running := list(filter(says_it_runs, texts))):
        found = f"'{column.name}' says that some units have not failed: {quoted(running, 3)}."
        raise question("event", found, is_it, log.ignoring(column, "all have failed"))
    if column.distinct < 2 or not column.words:
        return False
    is_group = Choice("it sorts the units into groups", {"by": column.name})
    if _knows_who_failed(log):
        if "event" not in log.roles or log.given("event") or not _contradicts(column, log.column("event")):
            return speaks_of_lives(column) or has_status_heading(column)
        found = f"'{column.name}' and '{log.columns['event']}' both look like a status, and they disagree."
        names = log.columns["event"], column.name
        raise question(
            "event", found, *(Choice(f"'{name}' says which units failed", {"event": name}) for name in names)
        )
    is_label = column.holds_text or (column.holds_counts and column.distinct <= 3 and column.repeats)
    has_words = column.holds_text and any(life_word(word) and len(word) > 1 for word in column.words)
    has_words = (
        has_words and not column.headed(vocabulary.GROUP + vocabulary.REMARK) and share_known(column, life_word) > 0.3
    )
    is_named = column.is_explained or column.is_timed
    if is_yes_or_no(column) or has_words or (is_label and not is_named and word_at_the_end(column, age.values)):
        found = f"does '{column.name}' say which units failed? It has {quoted(column.words)}."
        raise question("event", found, is_it, is_group, log.ignoring(column))
    is_remark = column.headed(vocabulary.REMARK) and share_known(column, life_word) > 0
    if is_remark or (is_label and not is_named and (column.repeats or len(log.table) < 8) and not column.holds_tags):
        found = f"'{column.name}' ({quoted(column.words, 4)}) was not used, so every unit was taken to have failed."
        log.assume(found, is_it, is_group, _as_recurrences(column, age), log.ignoring(column))
        return True
    return False


def _contradicts(column: Column, status: Column) -> bool:
    """Whether a second status column is anything but the first in other words."""
    if not (speaks_of_lives(column) or (is_yes_or_no(column) and life_word(column.name))):
        return False
    codes, size = column.labels.codes + 1, len(column.words) + 1
    says = [life_word(word) for word in status.labels.words]
    runs = np.array([False, *(meaning == RUNNING for meaning in says)])[status.labels.codes + 1]
    if not any(says):
        runs = status.labels.codes == 0
    rows, running = np.bincount(codes, minlength=size), np.bincount(codes, runs, size)
    has_meaning = [False, *(is_yes_or_no(column) or life_word(word) in (FAILED, RUNNING) for word in column.words)]
    return bool(((running > 0) & (running < rows))[has_meaning].any())


def _as_recurrences(column: Column, age: Column) -> Choice:
    options = {"kind": "recurrences", "unit": column.name, "time": age.name}
    return Choice("each row is a failure of that machine, at its total age", options)


def _as_a_unit(log: LifetimeLog, column: Column, age: Column) -> bool:
    if not column.repeats or column.distinct < 2 - column.names_units or column.blank.mean() > 0.5:
        return False
    if has_serial_numbers(log):  # Then it names the machine that each part was fitted to.
        return False
    is_named = column.names_units and (column.holds_counts or column.holds_text)
    if is_named and column.distinct == 1:  # The name of the product, or of the one machine.
        is_named = column.holds_tags and bool((np.diff(age.known_values) > 0).all()) and not _knows_who_failed(log)
        if not is_named:
            return False
    may_be = not column.is_explained and (column.holds_tags or (column.holds_text and not column.words))
    if not (is_named or may_be):
        return False
    choices = [
        log.ignoring(column, "each row is the life of a new part"),
        _as_recurrences(column, age),
        Choice("each row is a reading of that unit's wear", {"kind": "readings", "unit": column.name}),
        *([Choice("it sorts the units into groups", {"by": column.name})] if column.words else []),
    ]
    if not any(other.holds_numbers for other in log.free if other is not column):
        del choices[2]
    are_lives = log.is_chosen or "end" in log.roles
    if is_named and not column.names_a_kind_of_part and column.distinct > 1 and not are_lives:
        found = (
            f"'{column.name}' names {column.distinct:,} units on {len(log.table):,} rows, so these may not be lives."
        )
        raise question("kind", found, *choices)
    log.assume(f"Each row was read as the life of a new part, though '{column.name}' repeats.", *choices)
    return True


def _as_a_number(log: LifetimeLog, column: Column, age: Column) -> bool:
    if not (column.holds_numbers or column.holds_clock) or column.numbers_the_rows or is_yes_or_no(column):
        return False
    is_count = Choice("it is the number of units in each row", {"count": column.name})
    is_age = Choice("it is the age", {"time": column.name, "ignore": log.ignoring(age).options["ignore"]})
    may_count = column.holds_counts and log.is_open("count") and "failed_count" not in log.roles and not column.is_timed
    is_vague = heading_words(column.name) in vocabulary.MAYBE_COUNT
    counts_units = (
        column.headed(["inspected", "tested", "at risk", "sample size"]) or life_word(column.name) is not None
    )
    if column.holds_counts and not column.is_timed and not column.is_measured and counts_units:
        found = f"'{column.name}' looks like a number of units, and was not used."
        roles = {"failed": "failed_count", "still run": "running_count"}
        choices = [Choice(f"it counts those that {said}", {role: column.name}) for said, role in roles.items()]
        if not _knows_who_failed(log) or "failed_count" in log.roles:
            raise question(
                "count", found, *choices, *[is_count] * (may_count and not is_cumulative(column)), log.ignoring(column)
            )
    if (column.is_timed and is_a_label(column)) or is_time_down(column) or _is_worked_out(column, age):
        return False
    if column.is_explained and not is_vague:
        return _as_readings(log, column, age)
    may_be_ids = column.holds_counts and column.distinct == len(log.table)
    if _is_measured_often(column, age) and not (
        column.is_timed or may_be_ids or looks_like_count(log, column) or _knows_who_failed(log)
    ):
        _as_readings(log, column, age)
    if may_count and looks_like_count(log, column, least_top=6):
        found = f"'{column.name}' has whole numbers up to {column.known_values.max():,.0f}, as a number of units has."
        raise question("count", found, is_count, log.ignoring(column))
    if may_count and _are_classes(age) and not (_knows_who_failed(log) or column.blank.any() or column.is_serial):
        found = f"each row has another step of '{age.name}', so '{column.name}' looks like a number of units."
        raise question("count", found, is_count, log.ignoring(column))
    choices = [is_count] * may_count
    if not age.holds_dates:
        for lower, upper in (column, age), (age, column):
            is_ordered = are_ordered(lower, upper) and not (lower.values == upper.values).all()
            if is_ordered and "lower" not in log.roles and _is_a_bound(column, lower, upper):
                raise about_two_ages(log, lower, upper, log.ignoring(column))
        if log.is_open("entry") and are_ordered(column, age):
            choices.append(Choice("it is the age when watching began", {"entry": column.name}))
        if "time" in log.roles and not log.given("time") and (column.is_timed or 2 * column.distinct > age.distinct):
            choices.append(is_age)
        if not _knows_who_failed(log) and (column.blank.any() or age.blank.any() or not column.is_timed):
            choices.append(Choice("it lists the ages of units that still run", {"survivors": column.name}))
    if choices:
        log.assume(f"'{column.name}' was not used.", *choices, log.ignoring(column))
    return bool(choices)


def _are_classes(age: Column) -> bool:
    """Ages in equal steps, or spans, each on one row: a table of frequencies."""
    if age.distinct < len(age.table) or len(age.table) < 5:
        return False
    return holds_ranges(age) or not np.ptp(np.diff(np.sort(age.values)))


def _is_worked_out(column: Column, age: Column) -> bool:
    """Such as the ranks and logarithms of a probability plot that was made by hand."""
    is_named = column.headed(["rank", "ln", "log"]) or column.name.lower().startswith(("ln(", "log("))
    return is_named and bool((np.diff(column.values[np.lexsort((column.values, age.values))]) >= 0).all())


def _is_measured_often(column: Column, age: Column) -> bool:
    return 2 * age.distinct <= len(age.table) and column.distinct > 2 * age.distinct


def _as_readings(log: LifetimeLog, column: Column, age: Column) -> bool:
    """With no status, a measurement at each age may be what the file is about, and nothing may have failed."""
    is_other = column.names_things or column.headed(vocabulary.COST + vocabulary.GROUP) or "lower" in log.roles
    is_often = _is_measured_often(column, age)
    if is_other or not (is_often or (2 * column.distinct > len(log.table) and not _knows_who_failed(log))):
        return False
    choices = Choice("they are readings of wear", {"kind": "readings"}), log.ignoring(column, "each row is a life")
    if is_often and not _knows_who_failed(log):
        found = (
            f"'{column.name}' is measured many times at each of {age.distinct} ages, so the rows may not be failures."
        )
        raise question("kind", found, *choices)
    log.assume(f"Each row was read as a life, and the values of '{column.name}' were not used.", *choices)
    return True


def _is_a_bound(column: Column, lower: Column, upper: Column) -> bool:
    is_named = column.headed(vocabulary.LOWER if column is lower else vocabulary.UPPER) and column.is_timed
    # Two measures of age, such as hours and cycles, rise together too.
    is_other_scale = column.is_timed and lower.scale.unit != upper.scale.unit and lower.scale.unit and upper.scale.unit
    return not is_other_scale and (is_named or are_alike(lower, upper))


def _as_a_date(log: LifetimeLog, column: Column) -> None:
    if "time" in log.roles and column.blank.any() and not _knows_who_failed(log):
        found = f"'{column.name}' is empty in {counted(int(column.blank.sum()), 'row')}"
        choices = Choice("those units still run", {"kind": "lifetimes", "event": column.name}), log.ignoring(column)
        if life_word(column.name) == FAILED and column.blank.mean() > 0.2:
            raise question("event", f"{found}. Have those units failed?", *choices)
        log.assume(f"{found}, but every unit was taken to have failed.", *choices)
    if "end" not in log.roles or not are_ordered(log.column("start"), column):
        return
    end = log.column("end")
    bounds = Choice("it is when the unit was last seen working", {"lower": column.name, "upper": end.name})
    if column.headed(vocabulary.LOWER[1:7]) and are_ordered(column, end):
        raise question("lower", f"'{column.name}' looks like a second bound.", bounds, log.ignoring(column))
    entry = Choice("it is when watching began", {"entry": column.name})
    survivors = Choice("it is when running units were last seen", {"survivors": column.name})
    log.assume(
        f"'{column.name}' was not used.",
        *([bounds, entry] if are_ordered(column, end) else []),
        survivors,
        log.ignoring(column),
    )
