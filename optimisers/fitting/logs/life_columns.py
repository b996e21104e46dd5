"""In a list of lives: which columns hold the ages, their bounds and the numbers of units."""

import re
from itertools import permutations

import numpy as np

from optimisers.files.questions import Choice, question, quoted
from optimisers.files.table import heading_words
from optimisers.fitting.logs import headings, vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.life_signs import (
    about_two_ages,
    are_alike,
    are_ordered,
    holds_ranges,
    is_a_label,
    is_surely_a_time,
    is_time_down,
    looks_like_count,
    may_be_age,
)
from optimisers.fitting.logs.life_statuses import LifetimeLog, find_status, is_about_truncation
from optimisers.fitting.logs.life_totals import (
    AT_RISK,
    ask_about_service_totals,
    ask_about_summaries,
    ask_about_two_counts,
)
from optimisers.fitting.logs.words import FAILED, INTERVAL, LEFT, RUNNING, is_yes_or_no, life_word, words_of

_LARGE_COUNT = 10
_PUT_IN = tuple(word for word in vocabulary.INSTALLED if word not in ("start", "baslangic", "in service"))
_INSPECTED = ("inspected", "tested", "examined", "sample size", "on test")


def find_columns(log: LifetimeLog) -> None:
    ask_about_summaries(log)
    ask_about_service_totals(log)
    _find_lists_or_counts(log)
    if not log.roles.keys() & {"failed_count", "running_count"}:
        find_status(log)
        _find_count(log)
    elif "running_count" not in log.roles:
        _find_count(log)
    if not log.given("time", "start", "end") and "time" not in log.roles and not _find_meters(log):
        _find_bounds(log)
    log.guess("entry", vocabulary.ENTRY, lambda at: _may_be_entry(log, log.all[at]))
    if log.roles.keys() & {"lower", "upper"}:
        _complete_bounds(log)
    elif log.given("start", "end") or "start" in log.roles or not _find_age(log):
        _find_dates(log)


def _find_meters(log: LifetimeLog) -> bool:
    """The years, or the readings of a machine's meter, at which each part went in and came out."""
    spans = [column for column in log.free if may_be_age(column) and not holds_ranges(column)]
    pairs = [
        (start, end)
        for start, end in permutations(spans[:12], 2)
        if start.headed(_PUT_IN) and end.headed(vocabulary.REMOVED) and not start.headed(["age", "tsn"])
        if start.holds_years == end.holds_years and (start.is_timed or start.holds_years) and are_ordered(start, end)
    ]
    if len(pairs) != 1 or log.given("lower", "upper", "entry"):
        return False
    ((start, end),) = pairs
    if any(c.is_timed and not c.holds_years and not c.headed(vocabulary.DOWN) for c in spans if c not in (start, end)):
        return False
    log.roles |= {"start": start.at, "end": end.at}
    if not start.holds_years:
        used = Choice("they are the part's own ages, as it was not new", {"entry": start.name, "time": end.name})
        log.assume(f"A life was taken to be '{end.name}' less '{start.name}'.", used)
    return True


def has_bracket_words(log: LifetimeLog) -> bool:
    return "event" in log.roles and INTERVAL in map(life_word, log.column("event").words)


def _may_be_entry(log: LifetimeLog, column: Column) -> bool:
    return log.holds_times(column.at) and (
        not column.holds_dates or not any(c.is_timed for c in log.free if c.holds_numbers)
    )


def _find_lists_or_counts(log: LifetimeLog) -> None:
    """Numbers headed `failures` and `suspensions` are lists of ages. Beside a column of ages, they are counts."""
    if log.given("event", "survivors", "failed_before", "failed_count", "running_count"):
        return
    headed: dict[str | None, Column] = {}
    for column in log.free:
        words = words_of(column.name) - {"no", "s", "c", "f", "on", "up", "event", "observed"}
        meaning = life_word(" ".join(word for word in words if not headings.is_time_word(word)))
        is_bare = words <= vocabulary.LEFT | vocabulary.RIGHT or (
            meaning == LEFT and "before" in words and len(words) < 2
        )
        if column.holds_counts and column.headed(AT_RISK):
            meaning = RUNNING
        if column.holds_numbers and not is_bare and not column.holds_years:
            headed.setdefault(meaning, column)
    inspected = [
        column for column in log.free if column.holds_counts and column.headed(_INSPECTED) and not column.is_timed
    ]
    if FAILED in headed and RUNNING not in headed and inspected and are_ordered(headed[FAILED], inspected[0]):
        log.roles |= {"failed_count": headed[FAILED].at, "count": inspected[0].at}
        return
    if FAILED not in headed or not headed.keys() & {RUNNING, LEFT}:
        ask_about_two_counts(log)
        return
    lists = [headed[meaning] for meaning in (FAILED, RUNNING, LEFT) if meaning in headed]
    others = [column for column in log.free if column not in lists and may_be_age(column)]
    ages = [c for c in others if is_surely_a_time(c) or c.headed(vocabulary.UPPER)]
    are_flags = [np.nanmax(column.values, initial=0) <= 1 and column.holds_counts for column in lists]
    are_counts = all(column.holds_counts and not column.is_timed for column in lists)
    if (ages or log.given("time", "lower", "upper")) and are_counts and RUNNING in headed and not all(are_flags):
        log.roles |= {"failed_count": headed[FAILED].at, "running_count": headed[RUNNING].at}
        if headed[FAILED].known_values.min() > _LARGE_COUNT:
            as_lists = Choice("they are ages", {"time": headed[FAILED].name, "survivors": headed[RUNNING].name})
            log.assume(f"'{headed[FAILED].name}' and '{headed[RUNNING].name}' were read as numbers of units.", as_lists)
    elif not (ages or any(are_flags) or log.given("time", "lower", "upper")):
        if RUNNING in headed and _are_bounds(headed[RUNNING], headed[FAILED]):
            log.roles |= {"lower": headed[RUNNING].at, "upper": headed[FAILED].at}
            return
        names = {FAILED: "time", RUNNING: "survivors", LEFT: "failed_before"}
        log.roles |= {role: headed[meaning].at for meaning, role in names.items() if meaning in headed}


def _are_bounds(working: Column, failed: Column) -> bool:
    """Two lists have nothing to do with each other. Here every row was seen working, and some failed after that."""
    gaps = (failed.values - working.values)[~failed.blank & ~working.blank]
    has_holes = bool((np.diff(failed.blank.astype(int)) < 0).any())
    is_named = working.headed(["last", "previous"])
    return len(gaps) > 2 and bool((gaps >= 0).all()) and (has_holes or is_named)


def _find_count(log: LifetimeLog) -> None:
    def accepts(at: int) -> bool:
        column = log.all[at]
        is_whole_heading = heading_words(column.name) in vocabulary.COUNT
        return is_whole_heading or (column.holds_counts and not column.is_timed and not column.is_measured)

    if log.guess("count", vocabulary.COUNT, accepts) is not None or not log.is_open("count") or len(log.all) < 2:
        return
    for column in log.free:
        heading = heading_words(column.name)
        is_named = heading in vocabulary.MAYBE_COUNT or heading.startswith(("number of", "no of", "number fail"))
        is_named = is_named or (life_word(heading) == FAILED and "event" not in log.roles and len(log.free) > 1)
        if is_named and column.holds_counts and not (column.is_timed or column.is_measured or column.numbers_the_rows):
            is_clear = looks_like_count(log, column) or heading.startswith(("number of", "number fail"))
            if not is_clear and (heading != "n" or "count" in log.roles):
                continue
            if not is_clear:
                log.assume(f"'{column.name}' was read as the number of units in each row.", log.ignoring(column))
            log.roles.setdefault("count", column.at)


def _find_bounds(log: LifetimeLog) -> None:
    if log.given("lower", "upper"):
        return
    spans = [c for c in log.free if (may_be_age(c) or c.blank.all() or _has_infinity(c)) and not is_about_truncation(c)]
    pairs = [
        (lower, upper)
        for lower, upper in permutations(spans[:12], 2)
        if lower.headed(vocabulary.LOWER) or _ends_in(lower, "l")
        if upper.headed(vocabulary.UPPER) or _ends_in(upper, "u", "r") or lower.headed(vocabulary.LOWER[1:7])
        if are_ordered(lower, upper) and not upper.headed(vocabulary.ENTRY)
    ]
    timed = [column for column in spans if is_surely_a_time(column)]
    if not pairs and has_bracket_words(log):
        candidates = timed if len(timed) == 2 else spans[:12]
        pairs = [
            two
            for two in permutations(candidates, 2)
            if are_ordered(*two) and (len(candidates) == 2 or are_alike(*two))
        ]
    if not pairs:
        return
    lower, upper = max(pairs, key=lambda pair: (pair[1].headed(vocabulary.UPPER), pair[0].is_timed, pair[1].is_timed))
    others = [column for column in timed if column not in (lower, upper)]
    is_named = heading_words(lower.name) in ("l", "lower", "lb") and heading_words(upper.name) in vocabulary.UPPER
    if others and not (is_named or lower.is_timed or upper.is_timed or has_bracket_words(log)):
        return
    if (
        words_of(lower.name) & vocabulary.ANY_SPAN
        and not has_bracket_words(log)
        and not _are_classes(log, lower, upper)
    ):
        is_the_difference = (
            np.allclose(c.values, upper.values - lower.values, rtol=0.05, equal_nan=True) for c in others
        )
        if lower.headed(vocabulary.ENTRY) or any(is_the_difference) or (others and "event" not in log.roles):
            return
        raise about_two_ages(log, lower, upper)
    log.roles |= {"lower": lower.at, "upper": upper.at}


def _has_infinity(column: Column) -> bool:
    return any(text.lower() in ("inf", "infinity", "∞", "*") for text in column.table.sample(column.at))


def _ends_in(column: Column, *letters: str) -> bool:
    return bool(re.search(rf"(?:[ _.]|(?<=[a-z])(?=[A-Z]))(?i:{'|'.join(letters)})$", column.name))


def _are_classes(log: LifetimeLog, lower: Column, upper: Column) -> bool:
    """Whether each row begins where another ends, as the spans between inspections do."""
    starts = lower.known_values[lower.known_values > 0]
    is_counted = bool(log.roles.keys() & {"count", "failed_count"})
    return is_counted and len(starts) > 0 and bool(np.isin(starts, upper.values).mean() > 0.6)


def _complete_bounds(log: LifetimeLog) -> None:
    for role, phrases in ("lower", vocabulary.LOWER), ("upper", vocabulary.UPPER):
        if role not in log.roles and "time" in log.roles:
            log.roles[role] = log.roles.pop("time")
        if (
            log.guess(role, phrases, log.holds_times) is None
            and log.guess(role, vocabulary.AGE, log.holds_spans) is None
        ):
            raise log.missing(role, f"the {role} bounds. Give `{role}`")
    if log.column("lower").holds_dates and log.guess("start", vocabulary.INSTALLED, log.holds_dates) is None:
        raise log.missing("start", "the dates when the units were installed. Give `start`")


def _find_age(log: LifetimeLog) -> bool:
    """A heading that only names a time wins, then one that has a unit of time, then any that speaks of time."""
    if "entry" in log.roles:
        log.guess("time", ["exit"], lambda at: may_be_age(log.all[at]))
    if "time" in log.roles:
        return True
    candidates = [column for column in log.free if may_be_age(column) and not is_yes_or_no(column)]
    candidates = [column for column in candidates if not is_a_label(column)] or candidates
    candidates = [column for column in candidates if not is_time_down(column)] or candidates

    def rank(column: Column) -> tuple[int, int]:
        level = 3 if headings.names_only_a_time(column.name) else column.is_timed + bool(column.scale.unit)
        return level, headings.heading_fit(column.name, vocabulary.AGE) if level > 1 else 0

    if not candidates or (_has_two_dates(log) and not any(c.is_timed and not is_a_label(c) for c in candidates)):
        return False
    if not any(column.is_timed for column in candidates):
        candidates = [column for column in candidates if not looks_like_count(log, column)] or candidates
    best = max(map(rank, candidates))
    chosen = [column for column in candidates if rank(column) == best]
    if best[0] == 1:
        chosen += [column for column in candidates if not rank(column)[0] and 2 * column.distinct > chosen[0].distinct]
    if not best[0]:  # Codes and counts have far fewer values than ages.
        finest = max(chosen, key=lambda column: column.distinct)
        chosen = [c for c in chosen if 3 * c.distinct > finest.distinct or c.blank.any() or finest.blank.any()]
    if len(chosen) > 1:
        raise _about_ages(log, chosen)
    log.roles["time"] = chosen[0].at
    _find_ages_of_the_rest(log, chosen[0])
    if (not best[0] and len(log.all) > 1) or is_a_label(chosen[0]):
        log.assume(f"'{chosen[0].name}' was read as each unit's age.")
    return True


def _find_ages_of_the_rest(log: LifetimeLog, failures: Column) -> None:
    """Another age that is given wherever the age at failure is empty, such as `Current hours`."""
    if failures.blank.any() and life_word(failures.name) == FAILED and "event" not in log.roles:
        others = [c for c in log.free if may_be_age(c) and c.is_timed and not (is_time_down(c) or c.holds_years)]
        others = [
            c for c in others if (c.blank == ~failures.blank).all() or (c.headed(["current"]) and not c.blank.any())
        ]
        if len(others) == 1 and log.is_open("survivors"):
            log.roles["survivors"] = others[0].at


def _has_two_dates(log: LifetimeLog) -> bool:
    return sum(column.holds_dates for column in log.free) > 1


def _about_ages(log: LifetimeLog, columns: list[Column]) -> Exception:
    choices = []
    for column in columns[:5]:
        others = [other for other in columns if other is not column]
        choices.append(Choice(f"the age is '{column.name}'", {"time": column.name}))
        if len(others) == 1 and "event" not in log.roles and (column.blank.any() or others[0].blank.any()):
            meaning = f"'{column.name}' lists failures and '{others[0].name}' lists units that still run"
            choices.append(Choice(meaning, {"time": column.name, "survivors": others[0].name}))
    for lower, upper in permutations(columns[:5], 2):
        if are_ordered(lower, upper) and (are_alike(lower, upper) or (len(columns) == 2 and upper.blank.any())):
            return about_two_ages(log, lower, upper, *choices)
    return question(
        "time", f"the age may be {quoted((column.name for column in columns), joint='or')}. Give `time`.", *choices
    )


def _find_dates(log: LifetimeLog) -> None:
    log.guess("start", vocabulary.INSTALLED, log.holds_dates)
    failure_dates = [column for column in log.free if column.holds_dates and life_word(column.name) == FAILED]
    if log.is_open("end") and "event" not in log.roles and len(failure_dates) == 1 and failure_dates[0].blank.any():
        log.roles["end"] = failure_dates[0].at
    log.guess("end", vocabulary.REMOVED, log.holds_dates)
    dated = [column for column in log.free if column.holds_dates]
    if len(dated) == len({"start", "end"} - log.roles.keys()) > 0:
        in_order = sorted(dated, key=lambda column: np.nanmin(column.values, initial=np.inf))
        log.roles |= {role: in_order.pop(0).at for role in ("start", "end") if role not in log.roles}
        log.assume(f"A life was taken to run from '{log.columns['start']}' to '{log.columns['end']}'.")
    if not {"start", "end"} <= log.roles.keys():
        _only_measurements(log)
        return
    if log.is_open("survivors") and (running := log.column("end").blank).any():
        seen = [c for c in log.free if c.holds_dates and not c.blank[running].any()]
        log.take("survivors", [c for c in seen if c.headed(vocabulary.REMOVED) or life_word(c.name) == RUNNING])
        if "survivors" in log.roles and log.is_open("lower") and not log.given("end"):
            last, end = log.column("survivors"), log.column("end")
            if _are_bounds(last, end) and (end.values > last.values).sum() > (~end.blank).sum() / 2:
                log.roles |= {"lower": log.roles.pop("survivors"), "upper": log.roles.pop("end")}
                exact = Choice("it failed on that very date", {"end": end.name, "survivors": last.name})
                log.assume(f"A unit was taken to have failed between '{last.name}' and '{end.name}'.", exact)


def _only_measurements(log: LifetimeLog) -> None:
    measured = [column for column in log.free if column.holds_numbers]
    if len(log.all) == 1 and measured and (log.is_chosen or not measured[0].is_measured):
        log.roles["time"] = 0
        log.assume(f"'{measured[0].name}' was read as each unit's age.")
    elif measured:
        found = (
            f"no column looks like an age: {quoted(column.name for column in measured)} may be measurements or names."
        )
        choices = [Choice(f"'{column.name}' is the age", {"time": column.name}) for column in measured[:5]]
        raise question("time", found, *choices, Choice("these are readings of wear", {"kind": "readings"}))
    else:
        raise log.missing("time", "the units' ages. Give `time`, or `start` and `end`")
