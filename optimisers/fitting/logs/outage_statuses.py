"""In a log of failures and repairs: which rows are faults, and whether an unused column would change that."""

import re
from collections.abc import Callable

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.core.words import counted
from optimisers.files.dates import DAY
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.table import heading_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import offer_groups
from optimisers.fitting.logs.layouts import NO_REPAIR_TIMES, EventLog
from optimisers.fitting.logs.patterns import Timeline, possible_units
from optimisers.fitting.logs.rivals import account_for_other_times, account_for_other_units, describes_the_units
from optimisers.fitting.logs.selection import EMPTY
from optimisers.fitting.logs.words import (
    FAILED,
    MEANINGS,
    REPAIRED,
    RUNNING,
    SKIP,
    Dialect,
    Guesses,
    Meanings,
    ends_watch,
    heads_planned_work,
    is_planned,
    is_yes_or_no,
    life_word,
    outage_word,
    plain,
    read_meanings,
    saying,
    words_of,
    yes_and_no,
)
from optimisers.fitting.logs.work_texts import as_texts_of_work, doubt_about_planned_work

_NO_FAULT = vocabulary.IS_UP | {"normal", "run", "available", "production", "producing", "good"}
_PLANS = ("bas", "basic", "bsc", "planned", "sched", "scheduled", "targ", "target")
_OF_A_FLAG = {"is", "flag", "indicator", "ind"}


def read_changes(log: EventLog) -> Meanings:
    """For a log with a row for each event, or for each spell up or down."""
    column = log.column("event")

    def guess(given: Guesses) -> Guesses:
        if set(map(plain, column.words)) == {"start", "stop"}:  # Of the fault, or of the machine?
            return {}
        if not is_yes_or_no(column):
            return {word: outage_word(word) for word in given if word != EMPTY}
        heading = words_of(column.name)
        if heading & vocabulary.COMES_UP:
            return yes_and_no(log, column, REPAIRED, FAILED)
        return yes_and_no(log, column, FAILED, REPAIRED) if heading & vocabulary.GOES_DOWN else {}

    says_which = words_of(column.name) & (vocabulary.COMES_UP | vocabulary.GOES_DOWN)
    if is_yes_or_no(column) and not (says_which or log.given("failure_value", "meanings")):
        choices = (Choice(f"it is {word}", {"failure_value": word}) for word in column.words)
        found = f"'{column.name}' does not say which value is a failure. Give `failure_value`."
        raise question("failure_value", found, *choices)
    if "time" in log.roles and not log.given("meanings"):
        _check_for_repairs(log, column)
    return read_meanings(log, column, Dialect(MEANINGS["events"], REPAIRED, [NO_REPAIR_TIMES]), guess)


def _check_for_repairs(log: EventLog, column: Column) -> None:
    timeline = Timeline(log.column("unit") if "unit" in log.roles else None, log.column("time"))
    for word in timeline.closing_words(column):
        others = timeline.rows_per_unit(column.labels.codes != column.words.index(word))
        if ends_watch(word) and not (others == 1).all():
            found = f"each unit has '{word}' once, at its last time, so it looks like the end of the watch."
            raise question("kind", found, NO_REPAIR_TIMES, saying(log, "it is the end of a repair", {word: REPAIRED}))
    if len(column.words) == 1 and len(log.table) > 2:
        raise question("kind", f"every row has '{column.words[0]}', so no repair time can be found.", NO_REPAIR_TIMES)


def rows_of_no_fault(log: EventLog) -> Flags:
    """For a log with a start on each row: the rows that a status column calls running, such as "ok" in an alarm log."""
    return _rows_not_failed(
        log,
        lambda column: has_running_rows(column) or flags_the_work(column) or _lists_types_of_work(column),
        _state,
        "planned work, and as time up",
    )


def _lists_types_of_work(column: Column) -> bool:
    """By its heading, by SAP's codes, or by a short word for a stop that is no fault."""
    if len(column.words) < 2 or not column.holds_text:
        return False
    is_coded = all(re.fullmatch(r"[PZ]M\d\d", word) for word in column.words)
    has_stops = any(_state(word) == SKIP and len(word.split()) <= 2 for word in column.words)
    is_a_reason = column.headed(["reason", "cause", "category", "class"]) or heading_words(column.name) == "type"
    return is_coded or column.headed(vocabulary.WORK_TYPE) or (has_stops and is_a_reason)


def spells_of_no_fault(log: EventLog) -> Flags:
    """For a time up and a time down on each row: the rows whose time up ended with no failure, as a suspension does."""
    rows = _rows_not_failed(
        log, lambda c: _has_suspensions(c) or flags_faults(c), _ending, "planned work, and not as failures"
    )
    if "event" in log.roles and not log.given("meanings", "failure_value"):
        column = log.column("event")
        if suspended := [word for word in column.words if _ending(word) == RUNNING]:
            found = f"Rows with {quoted(suspended)} in '{column.name}' were read as time up that ended with no failure."
            log.assume(found, saying(log, "they count as faults", dict.fromkeys(suspended, FAILED)))
    return rows


def flags_faults(column: Column) -> bool:
    """Such as SAP's `Breakdown`, which has an X or nothing. `Failure fixed` says something else."""
    is_flag = column.distinct == 2 and is_yes_or_no(column)
    return is_flag and life_word(column.name) == FAILED and len(words_of(column.name) - _OF_A_FLAG) == 1


def flags_the_work(column: Column) -> bool:
    """Such as `Breakdown` or `Planned`, with yes or no."""
    return flags_faults(column) or (column.distinct == 2 and is_yes_or_no(column) and heads_planned_work(column.name))


def _ending(word: str) -> str | None:
    return _state(word) or (life_word(word) if life_word(word) in (FAILED, RUNNING) else None)


def _has_suspensions(column: Column) -> bool:
    """Beside words for a failure. "OK" does not count, as it may say how the repair went."""
    words = column.words if column.holds_text and not column.headed(vocabulary.REMARK) else []
    if not words or len(words) > 12 or (max(map(len, words)) == 1 and not all(map(_ending, words))):
        return False
    is_suspension = any(words_of(word) & vocabulary.CENSORED or _state(word) == SKIP for word in words)
    return is_suspension and FAILED in map(_ending, words)


def _rows_not_failed(
    log: EventLog, is_status: Callable[[Column], bool], state: Callable[[str], str | None], planned_as: str
) -> Flags:
    if log.is_open("event"):
        found = [column for column in log.free if is_status(column)]
        if not found and log.given("failure_value", "meanings"):
            found = [column for column in log.free if column.headed(vocabulary.EVENT) and column.words]
        log.take("event", sorted(found, key=lambda c: (not flags_faults(c), -c.fit(vocabulary.EVENT)))[:1])
    if "event" not in log.roles:
        return np.zeros(len(log.table), dtype=np.bool_)
    column = log.column("event")

    def guess(given: Guesses) -> Guesses:
        if flags_faults(column):
            return yes_and_no(log, column, FAILED, RUNNING)
        if flags_the_work(column):
            return yes_and_no(log, column, SKIP, FAILED)
        if not column.words and column.holds_text:
            return as_texts_of_work(log, column, given)
        meanings = {word: state(word) for word in given}
        if planned := [word for word in given if not given[word] and meanings[word] == SKIP]:
            counts = saying(log, "they count as faults", dict.fromkeys(planned, FAILED))
            log.assume(f"Rows with {quoted(planned)} in '{column.name}' were read as {planned_as}.", counts)
        unknown = [word for word in given if not (given[word] or meanings[word])]
        if not {RUNNING, SKIP} & set(meanings.values()) or not unknown:
            return meanings
        other = saying(log, f"one, such as '{unknown[0]}', is no fault", {unknown[0]: SKIP})
        log.assume(f"Rows with {quoted(unknown)} in '{column.name}' were counted as faults.", other)
        return meanings | dict.fromkeys(unknown, FAILED)

    rows = (
        read_meanings(
            log, column, Dialect(MEANINGS["events"], SKIP if _lists_types_of_work(column) else RUNNING), guess
        )
        != FAILED
    )
    if rows.any():
        log.notes.append(f"Not counted as faults, by '{column.name}': {counted(int(rows.sum()), 'row')}.")
    return np.asarray(rows)


def _state(word: str) -> str | None:
    if plain(word) in _NO_FAULT:
        return RUNNING
    words = words_of(word)
    if is_planned(word) or plain(word) in vocabulary.IDLE:
        return SKIP
    return FAILED if words & vocabulary.UNPLANNED or outage_word(word) == FAILED else None


def has_running_rows(column: Column) -> bool:
    """Beside words for a fault. "OK" alone, or beside "open", may say how a repair went."""
    words = column.words if column.holds_text else []
    names_faults = any(words_of(word) & (vocabulary.GOES_DOWN | vocabulary.UNPLANNED) for word in words)
    return names_faults and any(_state(word) in (RUNNING, SKIP) for word in words)


def account_for_the_rest(log: EventLog) -> None:
    if not log.roles.keys() & {"up", "duration"} or "start" in log.roles:  # Durations need no units.
        account_for_other_units(log, may_be_one=True)
    if "time" in log.roles:
        account_for_other_times(log, Timeline(log.column("unit") if "unit" in log.roles else None, log.column("time")))
    if {"start", "end"} <= log.roles.keys() and not log.given("start", "end") and log.column("start").headed(_PLANS):
        found = (
            f"A unit was taken to be down from '{log.columns['start']}' to '{log.columns['end']}'. "
            "If those are only the dates of the order, the time of repair is wrong."
        )
        log.assume(found, NO_REPAIR_TIMES)
    units = possible_units(log) if "unit" not in log.roles and log.settings.units is None else []
    for column in log.free:
        ignore = log.ignoring(column)
        if column.distinct < 2 or column.numbers_the_rows:
            continue
        if column.headed(vocabulary.COUNT) and column.holds_counts and not column.is_timed:
            log.assume(f"Each row was read as one fault, whatever its '{column.name}'.", ignore)
        elif column in units and column.repeats and "up" not in log.roles:
            is_unit = Choice("it names the machine", {"unit": column.name})
            log.assume(f"'{column.name}' was not used, so all rows were taken to be one unit's.", is_unit, ignore)
        elif "start" in log.roles and doubt_about_planned_work(log, column):
            continue
        elif _may_be_a_status(log, column):
            found = f"Every row was counted as a fault, whatever its '{column.name}' ({quoted(column.words, 4)})."
            lists = {role: name for role, name in log.columns.items() if role in ("up", "down")}
            is_status = Choice("it says which rows are faults", {"event": column.name, **lists})
            log.assume(found, *[is_status] * ("start" in log.roles or bool(lists)), ignore)
        elif column.holds_dates and "start" in log.roles and not column.headed([*vocabulary.HEADINGS]):
            roles = {"began": "start", "ended": "end"}
            choices = (Choice(f"it is when the fault {said}", {role: column.name}) for said, role in roles.items())
            log.assume(f"'{column.name}' was not used.", *choices, ignore)
        elif (
            column.holds_clock
            and log.dated
            and not any(log.all[at].holds_clock for at in log.used)
            and _has_whole_days(log)
        ):
            log.assume(f"'{column.name}' was not used, so every fault starts and ends at midnight.", ignore)
        elif not column.is_measured:
            offer_groups(log, column)


def _has_whole_days(log: EventLog) -> bool:
    return not any(np.nansum(log.all[at].values % DAY) for at in log.used if log.all[at].holds_dates)


def _may_be_a_status(log: EventLog, column: Column) -> bool:
    if "event" in log.roles or not column.words or not (column.holds_text or is_yes_or_no(column)):
        return False
    if describes_the_units(log, column):
        return False
    if column.headed(["event type", "outage type", "stop type", "downtime type"]):
        return True
    if any(life_word(word) == RUNNING and len(word) > 1 for word in column.words):
        return True
    if "up" in log.roles and is_yes_or_no(column) and (column.headed(vocabulary.EVENT) or life_word(column.name)):
        return True
    if "up" in log.roles and {FAILED, RUNNING} <= set(map(life_word, column.words)):
        return True
    is_about_causes = column.headed([*vocabulary.MODE, "failure", "fault"])
    return not (column.is_explained or is_about_causes) and column.repeats and len(column.words) <= 8
