"""From a file to a fit. The workers, the command line and `wearplan.fit` all come through here."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.core.errors import InputError, Problem
from optimisers.core.words import counted
from optimisers.files.questions import Choice, Doubt, quoted
from optimisers.files.reading import ALL_SHEETS, read_table
from optimisers.files.table import BadRows, Table
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import ask_about_mixed_units
from optimisers.fitting.logs.headings import is_heading
from optimisers.fitting.logs.kinds import guess_kind
from optimisers.fitting.logs.log import Log, columns_of
from optimisers.fitting.logs.paperwork import rows_of_no_event
from optimisers.fitting.logs.selection import unwanted_rows, with_units_in_headings
from optimisers.fitting.logs.settings import checked_settings
from optimisers.fitting.logs.shapes import reshaped
from optimisers.fitting.report import Fit

_SKIP_HINT = Problem("skip_bad_rows", "fix these rows, or give `skip_bad_rows` to fit without them")
_MOST_STRAYS = 0.15


class Attempt:
    """One try at a file. What it has found stands if `fit` fails, so that a page can show it."""

    def __init__(self, kind: str | None, options: Mapping[str, Any], pulse: Callable[[], None] = lambda: None) -> None:
        self.kind, self._options, self._pulse = kind, options, pulse
        self.table: Table | None = None
        self.log: Log[Any] | None = None
        self.settings = checked_settings(kind, options)

    def fit(self, content: bytes) -> tuple[Fit, dict[str, Any]]:
        """The fit and its public report. Raises InputError."""
        table = with_units_in_headings(read_table(content, self.settings, is_heading))
        columns, doubts = reshaped(table, self.kind, self._options)
        table = self.table = columns[0].table
        if table.like_sheets:
            together = Choice("they belong together", {"sheet": ALL_SHEETS})
            doubts.append(Doubt(f"The same columns on {quoted(table.like_sheets)} were not read.", [together]))
        try:
            fit, log = self._fit(columns, doubts)
        except InputError:
            # A formula without its value can cause any other error, so it is named first.
            table.require_values(self.log.used if self.log and self.log.used else range(len(table.names)))
            raise
        log.table.require_values(log.used)
        if empty := [
            column.name for column in log.free if table.place == "row" and table.uncalculated(column.at).any()
        ]:
            log.assume(f"The formulas in {quoted(empty)} have no stored values, so they were not used.")
        return fit, fit.report(str(self.kind), log)

    def _fit(self, columns: list[Column], assumptions: list[Doubt]) -> tuple[Fit, Log[Any]]:
        table = columns[0].table
        is_chosen, whole = self.kind is not None, table
        unwanted = unwanted_rows(table, self.settings.keep or ())
        columns = columns_of(table.without(unwanted)) if unwanted.any() else columns
        if self.kind is None:
            self.kind = guess_kind(columns, self._options)
            self.settings = checked_settings(self.kind, self._options)
        idle, doubts = rows_of_no_event(Log(columns, self.settings), self.kind)
        if doubts:
            columns, assumptions = columns_of(columns[0].table.without(idle)), assumptions + doubts
        # Each kind is imported only when it is needed, with its parts of SciPy.
        fit_log = getattr(import_module(f"optimisers.fitting.{self.kind}"), f"fit_{self.kind}")
        while True:
            log = self.log = Log(columns, self.settings, self._pulse)
            log.is_chosen, log.assumptions, table = is_chosen, list(assumptions), log.table
            try:
                fit = fit_log(log)
            except BadRows as error:
                whole_class = _whole_class(log, error.rows)
                if not self.settings.skip_bad_rows or error.rows.all():
                    advice = (
                        _SKIP_HINT
                        if whole_class is None
                        else Problem(
                            "file",
                            f"{whole_class}, so do not skip them: check what each column is taken for ({_roles(log)})",
                        )
                    )
                    raise InputError.of([*error.problems, *([] if error.rows.all() else [advice])]) from None
                left_out = f"{table.where(error.rows)}. That is {_amount(log, error.rows)}"
                note = f"Left out as bad: {left_out}. The first is {error.problems[0].message}."
                if whole_class:
                    assumptions.append(Doubt(f"{_amount(log, error.rows)} were left out as bad, though {whole_class}."))
                columns = columns_of(replace(table.without(error.rows), notes=[*table.notes, note]))
            else:
                ask_about_mixed_units(log)
                if unwanted.any():
                    log.notes.insert(0, f"Left out by `keep`: {_amount(log, unwanted, whole)}.")
                return fit, log


def _roles(log: Log[Any]) -> str:
    return ", ".join(f"`{role}={name}`" for role, name in log.columns.items())


def _sizes(log: Log[Any], table: Table) -> Any:
    """How many units, or failures, each row stands for."""
    columns = columns_of(table)
    counts = [columns[at].values for role, at in log.roles.items() if role.endswith("count")]
    return np.fmax(np.nan_to_num(np.sum(counts, axis=0), nan=1), 0) if counts else np.ones(len(table))


def _amount(log: Log[Any], rows: Flags, table: Table | None = None) -> str:
    """In a list of lives a row may stand for many units. In other logs a unit has many rows."""
    table = table or log.table
    if "distribution" in type(log.settings).model_fields:
        return counted(float(_sizes(log, table)[rows].sum()), "unit")
    if "unit" not in log.roles:
        return counted(int(rows.sum()), "row")
    units = len(np.unique(table.labels(log.roles["unit"]).codes[rows]))
    return f"{counted(int(rows.sum()), 'row')} of {counted(units, 'unit')}"


def _whole_class(log: Log[Any], rows: Flags) -> str | None:
    """Why these rows are no strays, if they are not. Leaving out all survivors, say, gives a wrong fit."""
    sizes = _sizes(log, log.table)
    if sizes[rows].sum() <= 1:
        return None
    for role in log.roles.keys() & {"event", "mode", "grade"}:
        column = log.column(role)
        for code, word in enumerate(column.words):
            if rows[own := column.labels.codes == code].all() and sizes[own].sum() > 1:
                return f"they include every row with '{word}' in '{column.name}'"
    share = sizes[rows].sum() / sizes.sum()
    return (
        f"they are {100 * share:.0f}% of the data"
        if share > _MOST_STRAYS or (share > 0.03 and rows.sum() > 20)
        else None
    )
