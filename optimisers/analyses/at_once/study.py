"""Making the decisions of a whole batch with arrays. It fills the same columns as `analyses.study` does for one."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from optimisers.analyses.at_once.table import Table
from optimisers.analyses.batch_decisions import Decisions, PeriodDecisions
from optimisers.analyses.batch_plans import Plans
from optimisers.analyses.columns import DETAILS_FORMAT, LISTED_KINDS, against_today, over_draws, value_of_knowing
from optimisers.analyses.decision import Decision
from optimisers.analyses.tornado import most_sensitive, moves_of, tornado
from optimisers.analyses.wording import target_note
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.batch import Batch, Solved, cell_by_cell
from optimisers.core.cell import Answer, Cell
from optimisers.core.errors import InputError
from optimisers.core.run import Run

_TARGETS_AT_ONCE, _DRAWS_AT_ONCE = 2000, 30_000
"""Enough to spread the cost of NumPy's calls, and few enough to stay in the processor's cache."""

Draws = Mapping[str, Floats]


class StudyAtOnce:
    """Which way a cell is solved depends on that cell alone, and so not on how the job was cut."""

    def __init__(self, decision: type[Decision[Any, Any]], decisions: Decisions[Any, Any], plain: Solved) -> None:
        """`plain` is what the model's own solver made of the batch."""
        self._decision, self._decisions, self._batch = decision, decisions, decisions.batch
        self._table, self._costs = Table(self._batch), np.array(plain.columns["cost_rate"])
        self._table.write(slice(None), plain.columns)
        self._has_today = given_in(self._batch, decision.today)
        self._ceilings = np.full(len(self._batch), np.nan)
        self._choices, self._periods = np.zeros(len(self._batch), np.int64), np.zeros(len(self._batch))

    def solve(self, apart: Flags, solve_cell: Callable[[Cell[Any, Any], Run], Answer], run: Run) -> Solved:
        """The cells that are `apart` go to `solve_cell`, which gives one row."""
        batch, decisions = self._batch, self._decisions
        apart = apart | decisions.doubtful()
        if isinstance(decisions, PeriodDecisions):
            varies = batch.job.uses("uncertainty") or batch.job.uses("sensitivity")
            targeted = np.flatnonzero(given_in(batch, "min_availability") & ~apart)
            self._meet_targets(decisions, targeted, run.within(0.0, float(not varies and not apart.any())))
            if varies:
                self._vary_inputs(decisions, apart, run.within(0.0, float(not apart.any())))
        rows = np.flatnonzero(self._has_today & ~apart)
        if len(rows):
            costs, unavailabilities = decisions.todays_prices(rows)
            self._table.write(
                rows, against_today(self._costs[rows], costs, unavailabilities, self._decision.saving_column)
            )
        if len(rows := np.flatnonzero(apart)):
            self._solve_apart(rows, solve_cell, run)
        return self._table.solved()

    def _solve_apart(self, rows: Integers, solve_cell: Callable[[Cell[Any, Any], Run], Answer], run: Run) -> None:
        batch, answers = self._batch, []
        for done, row in enumerate(rows.tolist()):
            alone = Batch(batch.job, batch.start + row, batch.start + row + 1, batch.columns, batch.check)
            solved = cell_by_cell(solve_cell)(alone, run.within(done / len(rows), 1 / len(rows)))
            answers.append(solved.row(0))
            self._table.attachments |= {row + at: state for at, state in solved.attachments.items()}
        self._table.write(rows, {name: [answer[name] for answer in answers] for name in answers[0]})

    def _choose(self, decisions: PeriodDecisions[Any, Any], rows: Integers, plans: Plans) -> None:
        self._table.write(rows, decisions.columns_of(plans))
        self._costs[rows], self._choices[rows], self._periods[rows] = plans.cost_rate, plans.choice, plans.period

    def _meet_targets(self, decisions: PeriodDecisions[Any, Any], targeted: Integers, run: Run) -> None:
        if not len(targeted):
            return
        from optimisers.analyses.at_once.targets import cheapest_plans_below
        from optimisers.analyses.target import most_downtime

        targets, note = self._batch.values("min_availability"), cache(target_note)
        distinct, places = np.unique(targets[targeted], return_inverse=True)
        self._ceilings[targeted] = np.array([most_downtime(target) for target in distinct.tolist()])[places]
        for start in range(0, len(targeted), _TARGETS_AT_ONCE):
            run.progress(start / len(targeted))
            rows = targeted[start : start + _TARGETS_AT_ONCE]
            plans, limits = cheapest_plans_below(decisions.units.some(rows), self._ceilings[rows])
            self._choose(decisions, rows, plans)
            met = np.isnan(limits)
            self._table.write(rows, {"feasible": met} | decisions.columns_under_targets(rows, self._ceilings[rows]))
            if not met.all():
                missed = np.column_stack([targets[rows], plans.unavailability, limits])[~met].tolist()
                self._table.write(rows[~met], {"note": [note(*numbers, 0.0) for numbers in missed]})

    def _vary_inputs(self, decisions: PeriodDecisions[Any, Any], apart: Flags, run: Run) -> None:
        """Uncertain cells are weighed in groups that are alike in their analyses. Refused cells are set `apart`."""
        batch = self._batch
        groups: dict[tuple[int, bool, bool], dict[int, Draws]] = {}
        for row in np.flatnonzero(~apart).tolist():
            run.progress(row / len(batch))
            try:
                batch.check(cell := batch.job.cell(batch.start + row))
            except InputError:
                apart[row] = True
                continue
            if (decision := self._decision(cell)).sensitivity:
                self._move_each_input(decisions, row, decision)
            if decision.uncertainty:
                key = decision.samples, decision.target is None, bool(self._has_today[row])
                groups.setdefault(key, {})[row] = decision.draws()
                if len(groups[key]) * decision.samples >= _DRAWS_AT_ONCE:
                    self._weigh_draws(decisions, groups.pop(key))
        for group in groups.values():
            self._weigh_draws(decisions, group)

    def _move_each_input(self, decisions: PeriodDecisions[Any, Any], row: int, decision: Decision[Any, Any]) -> None:
        moves = [(path, value) for path, values in moves_of(decision).items() for value in values]
        values = {path: np.full(len(moves), decision.value(path)) for path, _ in moves}
        for at, (path, value) in enumerate(moves):
            values[path][at] = value
        moved = decisions.units.some(np.array([row])).drawn([values])
        if decision.target is None:
            costs = moved.cheapest().cost_rate
        else:
            from optimisers.analyses.at_once.targets import cheapest_plans_below

            plans, limits = cheapest_plans_below(moved, np.full(len(moved), self._ceilings[row]))
            costs = np.where(np.isnan(limits), plans.cost_rate, np.inf)
        found = dict(zip(moves, costs.tolist(), strict=False))

        def best_cost(path: str, value: float, run: Run) -> float | None:
            return found[path, value] if found[path, value] < np.inf else None

        chart = tornado(decision, float(self._costs[row]), best_cost, lambda *move: found[move], Run())
        self._note(row, tornado=chart)
        self._table.write(np.array([row]), {"most_sensitive": [most_sensitive(chart)]})

    def _note(self, row: int, **details: Any) -> None:
        self._table.attachments.setdefault(row, {"format": DETAILS_FORMAT}).update(details)

    def _weigh_draws(self, decisions: PeriodDecisions[Any, Any], draws: Mapping[int, Draws]) -> None:
        """A target is met at the given values. Otherwise the plan becomes the best on average."""
        from optimisers.analyses.at_once.draws import Averages
        from optimisers.analyses.at_once.scanning import Scan

        rows = np.array([*draws])
        units, ceilings = decisions.units.some(rows), self._ceilings[rows, None]
        averages, is_free = Averages(units, [*draws.values()]), np.isnan(ceilings[0, 0])
        if is_free:
            hedges = Scan(averages).cheapest()
            self._choose(decisions, rows, units.priced(*hedges[:3]))
            self._list_winners(decisions, rows, hedges, averages.each_cheapest())
        costs, unavailabilities = averages.each_price(self._choices[rows], self._periods[rows])
        todays_costs = averages.each_price(*decisions.todays_plans(rows))[0] if self._has_today[rows[0]] else None
        self._table.write(rows, over_draws(costs, None if is_free else unavailabilities <= ceilings, todays_costs))

    def _list_winners(self, decisions: PeriodDecisions[Any, Any], rows: Integers, hedges: Plans, best: Plans) -> None:
        never = len(decisions.units.allowed)
        kinds, own = (np.where(plans.period == np.inf, never, plans.choice) for plans in (best, hedges))
        wins = kinds[:, None] == np.arange(never + 1)[:, None]
        shares = wins.mean(axis=2)
        columns = value_of_knowing(shares[np.arange(len(rows)), own], hedges.cost_rate, best.cost_rate)
        self._table.write(rows, columns | decisions.columns_of_winners(shares))
        words = [decisions.words_of(choice) for choice in (*range(never), None)]
        orders = np.lexsort((wins.argmax(axis=2), -shares))[:, :LISTED_KINDS]
        for row, order, share in zip(rows.tolist(), orders.tolist(), shares.tolist(), strict=True):
            self._note(row, winners=[[words[kind], share[kind]] for kind in order if share[kind]])


def given_in(batch: Batch[Any, Any], name: str) -> Flags:
    """The cells that give an optional number."""
    return ~np.isnan(batch.values(name)) if batch.job.uses(name) else np.zeros(len(batch), np.bool_)
