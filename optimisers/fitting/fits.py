"""From a file to a fit. The workers, the command line and `wearplan.fit` all come through here."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optimisers.core.errors import InputError, Problem
from optimisers.files.reading import read_table
from optimisers.files.table import BadRows, Table
from optimisers.files.text import plain_words
from optimisers.fitting.logs.log import Log, is_heading
from optimisers.fitting.logs.settings import SETTINGS, Settings, checked_settings
from optimisers.fitting.logs.vocabulary import GRADE_WORDS
from optimisers.fitting.report import Fit

_SKIP_HINT = Problem("skip_bad_rows", "mend these rows, or give `skip_bad_rows` to fit without them")


class Attempt:
    """One try at a file. What it has found stands if `fit` fails, so that a page can show it."""

    def __init__(self, kind: str | None, options: Mapping[str, Any], pulse: Callable[[], None] = lambda: None) -> None:
        self.kind, self._options, self._pulse = kind, options, pulse
        self.table: Table | None = None
        self.log: Log[Any] | None = None
        # The options of one kind wait until the kind has been guessed.
        common = {name: value for name, value in options.items() if kind or name in Settings.model_fields}
        self.settings = checked_settings(kind, common)

    def fit(self, content: bytes) -> tuple[Fit, dict[str, Any]]:
        """The fit and its public report. Raises InputError."""
        table = self.table = read_table(content, self.settings, is_heading)
        if self.kind is None:
            self.kind = guess_kind(table)
            self.settings = checked_settings(self.kind, self._options)
        while True:
            self.log = Log(table, self.settings, self._pulse)
            try:
                fit = _fit_of_kind(self.kind, self.log)
            except BadRows as error:
                if not self.settings.skip_bad_rows or error.rows.all():
                    raise InputError.of([*error.problems, *([] if error.rows.all() else [_SKIP_HINT])]) from None
                note = f"Left out as bad: {table.where(error.rows)}. The first is {error.problems[0].message}."
                table = replace(table.without(error.rows), notes=[*table.notes, note])
            else:
                return fit, fit.report(self.kind, self.log)


def _fit_of_kind(kind: str, log: Log[Any]) -> Fit:
    """Each kind imports only the parts of SciPy that it needs."""
    if kind == "events":
        from optimisers.fitting.events import fit_events

        return fit_events(log)
    if kind == "lifetimes":
        from optimisers.fitting.lifetimes import fit_lifetimes

        return fit_lifetimes(log)
    from optimisers.fitting.inspections import fit_inspections

    return fit_inspections(log)


def guess_kind(table: Table) -> str:
    from optimisers.fitting import lifetimes
    from optimisers.fitting.logs import layouts, visits

    def log(kind: str) -> Log[Any]:
        return Log(table, SETTINGS[kind]())

    def units_recur(log: Log[Any]) -> bool:
        unit = log.guess_unit()
        return unit is not None and len(table.labels(unit).words) < len(table)

    with suppress(InputError):
        if layouts.find_layout(events := log("events"))[0] != "event":
            return "events"
        states = events.roles["event"]
        is_log = units_recur(events) or "time" not in events.roles or events.holds_dates(events.roles["time"])
        if is_log and not _are_grades(table, states):
            return "events"
    with suppress(InputError):
        if visits.find_columns(graded := log("inspections")) or units_recur(graded):
            return "inspections"
    with suppress(InputError):
        lifetimes.find_columns(log("lifetimes"))
        return "lifetimes"
    raise InputError(
        "kind", "the headings do not show what kind of log this is. Say which: events, lifetimes or inspections"
    )


def _are_grades(table: Table, column: int) -> bool:
    """OK and failed are states of a repairable unit; with worn between them, they are grades."""
    words = set(map(plain_words, table.sample(column)))
    return sum(not words.isdisjoint(rank) for rank in GRADE_WORDS) > 2
