"""In a log of repeated failures: which column is what, and which rows are failures."""

from dataclasses import dataclass

import numpy as np

from optimisers.files.options import as_one_text
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.text import plain_words
from optimisers.files.vocabulary import UNIT
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import offer_groups
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.outage_statuses import flags_the_work
from optimisers.fitting.logs.patterns import Timeline, possible_times, possible_units
from optimisers.fitting.logs.rivals import account_for_other_units, describes_the_units
from optimisers.fitting.logs.selection import EMPTY
from optimisers.fitting.logs.settings import RecurrenceSettings
from optimisers.fitting.logs.spells import find_spells
from optimisers.fitting.logs.words import (
    END,
    FAILED,
    MEANINGS,
    REPAIRED,
    RUNNING,
    SKIP,
    START,
    Dialect,
    Guesses,
    Meanings,
    ends_watch,
    is_planned,
    is_yes_or_no,
    life_word,
    outage_word,
    plain,
    read_meanings,
    saying,
    share_known,
    words_of,
    yes_and_no,
)
from optimisers.fitting.logs.work_texts import as_texts_of_work, doubt_about_planned_work

RecurrenceLog = Log[RecurrenceSettings]

_GAPS = ("between", "since last", "since previous", "tbf", "interarrival", "inter arrival", "gap")
_COUNTS_OF_FAILURES = ("failures", "breakdowns", "faults", "repairs", "stops", "trips", "replacements", "events")
_PLACES = ("location", "line", "position", "functional loc")
_CLASSES = ("category", "class", "severity")
_ENDS = ("end", "until", "last seen", "censor", "censoring", "ende", "fin")


@dataclass(frozen=True)
class EndMarks:
    """A column in which one word closes each unit's rows."""

    timeline: Timeline
    status: Column
    word: str


def find_end_marks(log: RecurrenceLog) -> EndMarks | None:
    statuses = [log.column("event")] if "event" in log.roles else [c for c in log.free if 1 < len(c.words) <= 12]
    statuses = [
        c for c in statuses if c.holds_text or is_yes_or_no(c) or c.headed(vocabulary.EVENT) or "event" in log.roles
    ]
    statuses.sort(key=lambda column: (not any(map(ends_watch, column.words)), not column.headed(vocabulary.EVENT)))
    is_counted = any(column.headed(vocabulary.COUNT) for column in log.all)  # One row may then end many lives.
    units: list[Column | None] = [*possible_units(log)]
    if not any(unit and unit.names_units for unit in units) and (log.is_chosen or not is_counted):
        units.append(None)
    # Of a start and a stop on each row, the start is the one with zeros.
    times = sorted(possible_times(log), key=lambda column: bool((column.values == 0).sum() > 1)) if statuses else []
    times = [column for column in times if column.is_timed or log.given("time") or not column.numbers_the_rows]
    for status in statuses[:4]:
        for unit in units:
            for time in times:
                is_three = len({id(unit), id(time), id(status)}) == 3
                timeline = Timeline(unit, time)
                if is_three and (word := _end_mark(timeline, status)) and timeline.changes(time):
                    return EndMarks(timeline, status, word)
    return None


def _end_mark(timeline: Timeline, status: Column) -> str | None:
    plains = {plain(word): word for word in status.words}
    opens, closes = plains.keys() & vocabulary.WATCH_BEGINS, plains.keys() & vocabulary.WATCH_ENDS
    if timeline.unit and opens and closes and len(plains) > 2:
        return plains[closes.pop()]
    for word in timeline.closing_words(status):
        is_named = ends_watch(word) and (timeline.unit is not None or bool(words_of(word) & vocabulary.WATCH_ENDS))
        others = timeline.rows_per_unit(status.labels.codes != status.words.index(word))
        is_a_grade = life_word(word) == FAILED or (status.headed(vocabulary.GRADE) and len(status.words) > 2)
        is_a_repair = outage_word(word) == REPAIRED and not is_named and life_word(word) != RUNNING
        is_a_fault = any(words_of(other) & vocabulary.OPENS for other in status.words)
        by_pattern = timeline.unit is not None and len(others) > 2 and not (others == 1).all()
        if not is_a_fault and (is_named or (by_pattern and not is_a_grade and not is_a_repair)):
            return word
    return None


def find_columns(log: RecurrenceLog) -> None:
    if (spells := find_spells(log)) and spells.timeline.unit:
        log.roles |= {"unit": spells.timeline.unit.at, "time": spells.timeline.time.at}
        log.roles |= {"start": spells.start.at, "event": spells.status.at, "end": spells.timeline.time.at}
        if not spells.all_join:
            log.assume(
                "Each unit was taken to be watched throughout, though not every row starts where the last stopped."
            )
    elif marks := find_end_marks(log):
        timeline = marks.timeline
        log.roles |= {"event": marks.status.at} | ({"unit": timeline.unit.at} if timeline.unit else {})
        if "gap" not in log.roles:
            log.roles["gap" if timeline.time.headed(_GAPS) and "time" not in log.roles else "time"] = timeline.time.at
    if log.is_open("unit"):
        log.take("unit", [column for column in possible_units(log) if column.names_units][:1])
    _find_watches_without_failures(log)
    if log.is_open("unit"):
        log.take_tags_as_units(possible_units(log))
    log.guess("count", vocabulary.COUNT, lambda at: log.all[at].holds_counts and not log.all[at].is_timed)
    log.guess("count", _COUNTS_OF_FAILURES, lambda at: _may_count_failures(log.all[at]))
    if not log.roles.keys() & {"time", "gap"}:
        _find_time(log)
    if "time" in log.roles:
        for role, phrases in ("start", vocabulary.INSTALLED), ("end", _ENDS):
            log.guess(role, phrases, lambda at: _is_fixed_for_each_unit(log, log.all[at]))
    if log.is_open("event"):
        _find_event(log)
    _account_for_the_rest(log)


def _may_count_failures(column: Column) -> bool:
    """`Failures` may be a running total, or a flag."""
    if not column.holds_counts or column.is_timed:
        return False
    is_total = column.headed(["cumulative", "cum", "total", "previous", "prior", "to date"]) or column.numbers_the_rows
    return not (is_total or column.known_values.max() <= 1 or np.median(column.known_values) > 2)


def _find_watches_without_failures(log: RecurrenceLog) -> None:
    """Where no unit failed, each has one row, and that is the end of its watch."""
    ends = [c for c in log.free if c.holds_text and c.words and all(map(ends_watch, c.words)) and not c.blank.any()]
    units = (
        [log.column("unit")] if "unit" in log.roles else [c for c in log.free if c.names_units and log.is_open("unit")]
    )
    # Beside dates, "Closed" or "Ended" may be the state of a work order, and only "End" is plain.
    if any(column.holds_dates for column in log.all):
        ends = [column for column in ends if not any(words_of(word) & {"ended"} for word in column.words)]
    if log.is_open("event") and ends and units and units[0].distinct == len(log.table):
        log.roles |= {"event": ends[0].at, "unit": units[0].at}


def _find_time(log: RecurrenceLog) -> None:
    times = possible_times(log)
    varying = [column for column in times if not _is_fixed_for_each_unit(log, column, same_form=False)] or times
    if not varying:
        raise log.missing("time", "the ages or dates of the failures. Give `time`")
    chosen = next((column for column in varying if column.holds_dates), varying[0])
    if len(dated := [c for c in varying if c.holds_dates and not c.headed(vocabulary.FITTED)]) > 1:
        # An order is reported before it is due, started or closed.
        chosen = min(dated, key=lambda c: (life_word(c.name) != FAILED, c.blank.mean() > 0.2, np.nanmedian(c.values)))
    if not (chosen.holds_dates or chosen.is_timed):
        log.take("time", varying)
    log.roles["gap" if chosen.headed(_GAPS) and not chosen.holds_dates else "time"] = chosen.at


def _is_fixed_for_each_unit(log: RecurrenceLog, column: Column, same_form: bool = True) -> bool:
    if not log.holds_times(column.at) or (same_form and column.holds_dates != log.column("time").holds_dates):
        return False
    steps = Timeline(log.column("unit") if "unit" in log.roles else None, column).steps(column.values)
    return len(steps) > 0 and not np.nan_to_num(steps).any()


def _find_event(log: RecurrenceLog) -> None:
    def rank(column: Column) -> tuple[bool, bool, bool, int]:
        meanings = {_row_word(word) for word in column.words} if column.holds_text else set()
        return END in meanings, SKIP in meanings, flags_the_work(column), column.fit(vocabulary.ORDER_TYPE)

    found = [
        column
        for column in log.free
        if len(column.words) + column.blank.any() > 1
        and not column.headed((*vocabulary.REMARK, *vocabulary.MODE, "priority"))
        if share_known(column, _row_word) >= 0.5
        or (column.headed(vocabulary.ORDER_TYPE) and not column.headed([*UNIT, "failure", "fault"]))
        or (is_yes_or_no(column) and column.headed(vocabulary.EVENT))
        or flags_the_work(column)
        if not column.holds_dates and not column.is_timed and not _is_about_paperwork(column)
    ]
    if found:
        log.roles["event"] = max(found, key=rank).at


def _is_about_paperwork(column: Column) -> bool:
    return all(words_of(word) & (vocabulary.CLOSES | vocabulary.OPENS) - vocabulary.WATCH_ENDS for word in column.words)


def _row_word(text: str) -> str | None:
    words = words_of(text)
    if ends_watch(text):
        return END
    if words & vocabulary.WATCH_BEGINS and not words & vocabulary.GOES_DOWN:
        return START
    if is_planned(text):
        return SKIP
    return FAILED if life_word(text) == FAILED or names_work(text) else None


def names_work(text: str) -> bool:
    return plain_words(text).startswith(("repair", "repar", *vocabulary.RENEWS))


def read_events(log: RecurrenceLog) -> Meanings:
    if "event" not in log.roles:
        return np.full(len(log.table), FAILED)
    column = log.column("event")

    def guess(given: Guesses) -> Guesses:
        if not column.words and column.holds_text:
            return as_texts_of_work(log, column, given)
        marks = find_end_marks(log)
        if is_yes_or_no(column):
            flipped = bool(words_of(column.name) & (vocabulary.STILL_RUNS | vocabulary.PLANNED))
            other = END if marks or "gap" in log.roles else SKIP
            guesses = yes_and_no(log, column, *((other, FAILED) if flipped else (FAILED, other)))
            if not marks or guesses[marks.word] == END:
                return guesses
        meanings = {word: given[word] or (_row_word(word) if word != EMPTY else None) for word in given}
        if "gap" in log.roles:
            meanings |= {word: END for word in given if not meanings[word] and life_word(word) == RUNNING}
        if marks and not given[marks.word] and meanings[marks.word] != END:
            meanings[marks.word] = END
            if life_word(marks.word) != RUNNING:
                log.assume(f"'{marks.word}' was read as the end of the watch, as it is each unit's last row.")
        unknown = [word for word, meaning in meanings.items() if not meaning and word != EMPTY]
        if END in meanings.values() and (len(unknown) > 1 or (unknown and FAILED in meanings.values())):
            is_work = saying(log, f"one, such as '{unknown[-1]}', is other work", {unknown[-1]: SKIP})
            log.assume(f"In '{column.name}', {quoted(unknown)} counted as failures.", is_work)
        work = [word for word in given if not given[word] and meanings[word] == FAILED and life_word(word) != FAILED]
        if len(work) > 1 and set(meanings.values()) == {FAILED}:
            is_planned_work = saying(log, f"one, such as '{work[-1]}', is planned work", {work[-1]: SKIP})
            log.assume(f"In '{column.name}', {quoted(work)} counted as failures.", is_planned_work)
        return meanings | dict.fromkeys(unknown if END in meanings.values() or len(given) == 1 else (), FAILED)

    as_outages = Choice("the rows are failures and the ends of their repairs", {"kind": "events"})
    return read_meanings(
        log, column, Dialect(MEANINGS["recurrences"], SKIP, [as_outages] * (len(column.words) == 2)), guess
    )


def _account_for_the_rest(log: RecurrenceLog) -> None:
    _ask_about_quantities(log)
    account_for_other_units(log)
    for column in log.free:
        if column.headed(["downtime", "down time"]) and log.holds_spans(column.at) and "time" in log.roles:
            log.notes.append(f"For the rate of repair too, give `kind=events` and `duration={column.name}`.")
    units = possible_units(log) if "unit" not in log.roles else []
    is_dated = "time" in log.roles and log.column("time").holds_dates
    for column in log.free:
        ignore = log.ignoring(column)
        if column.blank.all() and column.headed(["thickness", "wear", "reading", "condition", "grade", "rating"]):
            log.assume(
                f"'{column.name}' is empty, so each row was read as a failure, and not as an inspection.", ignore
            )
        if column.distinct < 2 or column.numbers_the_rows:
            continue
        if (
            column.holds_text
            and any(ends_watch(word) for word in column.words)
            and share_known(column, _row_word) >= 0.5
        ):
            found = f"'{column.name}' looks like a status: it has {quoted(column.words)}."
            raise question("event", found, Choice("it says which rows are failures", {"event": column.name}), ignore)
        if _numbers_the_failures(log, column):
            continue
        is_of_units = describes_the_units(log, column)
        if not is_of_units and (_is_a_count_or_a_filter(log, column) or doubt_about_planned_work(log, column)):
            continue
        choices = []
        if (column in units and column.repeats) or (log.is_open("unit") and column.repeats and column.headed(_PLACES)):
            choices.append(Choice("it names the machine", {"unit": column.name}))
        if column.words and column.headed(_CLASSES) and log.is_open("event") and not is_of_units:
            choices.append(Choice("it says which rows are failures", {"event": column.name}))
        elif not column.is_explained and not column.headed(["failure", "fault", *vocabulary.MODE]):
            if column.words and column.repeats and log.is_open("event") and not (column.holds_dates or is_of_units):
                choices.append(Choice("it says which rows are failures", {"event": column.name}))
            if (
                column.holds_counts
                and log.is_open("count")
                and not (column.is_timed or is_of_units or column.is_serial)
            ):
                choices.append(Choice("it is the number of failures in each row", {"count": column.name}))
            if "time" in log.roles and _is_fixed_for_each_unit(log, column):
                roles = {"began": "start", "ended": "end"}
                choices += [
                    Choice(f"it is when each watch {said}", {role: column.name})
                    for said, role in roles.items()
                    if log.is_open(role)
                ]
            elif log.holds_times(column.at) and not log.given("time") and column.holds_dates == is_dated:
                choices.append(Choice("it is when the failure happened", {"time": column.name}))
        if choices:
            log.assume(f"'{column.name}' was not used.", *choices, ignore)
        elif not column.is_measured:
            offer_groups(log, column)


def _ask_about_quantities(log: RecurrenceLog) -> None:
    """Beside a part's name, a quantity is of the spares that one repair used."""
    parts = [column for column in log.free if column.headed(["part", "material", "spare", "item"])]
    if (
        parts
        and "count" in log.roles
        and not log.given("count")
        and (count := log.column("count")).headed(["qty", "quantity"])
    ):
        found = f"'{count.name}' may count failures, or the spares in '{parts[0].name}'."
        is_count = Choice("it counts failures", {"count": count.name})
        raise question("count", found, log.ignoring(count, "each row is one failure"), is_count)


def _numbers_the_failures(log: RecurrenceLog, column: Column) -> bool:
    if not column.holds_counts or "time" not in log.roles or column.is_timed:
        return False
    steps = Timeline(log.column("unit") if "unit" in log.roles else None, log.column("time")).steps(column.values)
    return len(steps) > 3 and bool((steps == 1).mean() > 0.9)


def _is_a_count_or_a_filter(log: RecurrenceLog, column: Column) -> bool:
    """Whether its values show that a row is not one failure, and that has been said."""
    ignore = log.ignoring(column)
    if column.holds_counts and log.is_open("count") and not (column.is_explained or column.is_timed):
        values = column.known_values
        is_periodic = "time" in log.roles and _are_periods(log) and values.min() == 0
        if values.max() > 1 and (is_periodic or ((values == 1).mean() >= 0.6 and values.min() == 1)):
            found = f"'{column.name}' has small whole numbers, up to {values.max():,.0f}, as a number of failures has."
            is_count = Choice("it is the number of failures in each row", {"count": column.name})
            raise question("count", found, is_count, log.ignoring(column, "each row is one failure"))
    if column.headed(vocabulary.MODE) and log.is_open("event") and 0.2 < column.blank.mean() < 1:
        only = Choice(
            "they are other work", {"keep": as_one_text([*(log.settings.keep or ()), f"{column.name}!={EMPTY}"])}
        )
        log.assume(f"Rows with no '{column.name}' were counted as failures too ({column.blank.sum():,}).", only, ignore)
        return True
    return False


def _are_periods(log: RecurrenceLog) -> bool:
    """Whether each unit has a row at every step of the time, as in a monthly report."""
    time = log.column("time")
    steps = Timeline(log.column("unit") if "unit" in log.roles else None, time).steps(time.values)
    return len(steps) > 3 and bool((np.abs(steps - np.median(steps)) < 0.12 * np.median(steps)).mean() > 0.8)
