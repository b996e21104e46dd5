"""A whole job in a sentence: a fleet's total, or how far a sweep's answers range."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.figures import WARNING, Explanation, Fact
from optimisers.core.job import ERROR_COLUMN
from optimisers.core.numbers import percent
from optimisers.core.words import capital, counted
from optimisers.sweeps.presenting.columns import Layout, ShownColumn
from optimisers.sweeps.presenting.table import additive, select_rows
from optimisers.sweeps.sampling import job_warnings
from optimisers.sweeps.solution import Solution

_DEAREST, _OTHER_TOTALS = 3, 2


@dataclass
class _Tally:
    """Over the first row of every cell."""

    answered: int = 0
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    choices: Counter[Any] = field(default_factory=Counter)
    examples: list[int] = field(default_factory=list)
    """The first and the last row with an answer."""


def plan_in_words(solution: Solution, row: int, values: Mapping[str, Any], layout: Layout) -> str:
    """A row's sentence for a table, without the cost that stands in the next column. `values` are converted."""
    answer = solution.in_brief(row)
    if answer.imposed or (cost := layout.cost) is None or values[cost.name] is None:
        return answer.sentence
    return answer.sentence.removesuffix(f"; {solution.job.time_unit.cost_rate(values[cost.name] / cost.factor)}")


def summarise(solution: Solution, layout: Layout) -> Explanation:
    """It has no figures."""
    if solution.grid.size == 1:
        return replace(solution.in_brief(0), figures=(), panels=())
    tally, thing = _tally(solution, layout), layout.thing
    if not tally.answered:
        return Explanation(f"None of the {counted(solution.grid.size, thing)} has an answer")
    imposed = _imposed_in_fleet(solution, tally) if layout.is_fleet else _imposed_in_sweep(solution, tally)
    subject = counted(solution.grid.size, thing)
    if tally.answered < solution.grid.size:
        subject = f"{tally.answered:,} of {subject}"
    whole = _cheapest(solution, layout, subject) if layout.are_alternatives else _total(solution, layout, subject)
    sentence, facts = whole or (_spread(layout, tally, subject), _ends_of_fleet(solution, layout))
    facts += _plans(layout, tally, thing)
    warnings = [WARNING + warning for warning in job_warnings(solution.job)]
    if not imposed:
        return Explanation(sentence, warnings, facts=facts)
    note = f"An imposed plan is only priced. Each {thing}'s own answer gives the best plan beside it."
    return Explanation(f"{sentence}; {imposed} imposed", [*warnings, note], facts=facts, imposed=True)


def _tally(solution: Solution, layout: Layout) -> _Tally:
    tally, choice = _Tally(), layout.with_role("choice")
    ranged = [column for column in (layout.headline, layout.with_role("note")) if column and column.is_numeric]
    for numbers, table in solution.numbered_tables(one_per_cell=True):
        if table[ERROR_COLUMN.name].null_count < len(table):
            answered = np.asarray(table[ERROR_COLUMN.name].is_null())
            numbers, table = numbers[answered], table.filter(answered)
        if not len(table):
            continue
        tally.answered += len(table)
        tally.examples = [(tally.examples or numbers)[0], numbers[-1]]
        for column in ranged:
            values = column.converted(table[column.name]).cast(pa.float64())
            if (ends := pc.min_max(values.filter(pc.is_finite(values))).as_py())["min"] is not None:
                low, high = tally.ranges.get(column.name, (math.inf, -math.inf))
                tally.ranges[column.name] = min(low, ends["min"]), max(high, ends["max"])
        if choice:
            tally.choices.update({n["values"]: n["counts"] for n in pc.value_counts(table[choice.name]).to_pylist()})
    return tally


def _imposed_in_sweep(solution: Solution, tally: _Tally) -> str:
    imposed = [solution.in_brief(int(row)).imposed for row in tally.examples]
    return "the plans were" if all(imposed) else "some plans were" if any(imposed) else ""


def _imposed_in_fleet(solution: Solution, tally: _Tally) -> str:
    """Being imposed depends only on which inputs are given. So one asset speaks for all that have the same ones."""
    scenarios, imposed = iter(solution.job.document["scenarios"]), 0
    verdicts: dict[frozenset[tuple[str, bool]], bool] = {}
    for numbers, table in solution.numbered_tables(one_per_cell=True):
        for row, error in zip(numbers.tolist(), table[ERROR_COLUMN.name].to_pylist(), strict=True):
            given = frozenset((name, value is None) for name, value in next(scenarios).items())
            if error is None:
                if given not in verdicts:
                    verdicts[given] = solution.in_brief(row).imposed
                imposed += verdicts[given]
    if imposed == tally.answered:
        return "the plans were"
    return f"{imposed:,} of the plans {'was' if imposed == 1 else 'were'}" if imposed else ""


def _total(solution: Solution, layout: Layout, subject: str) -> tuple[str, list[Fact]] | None:
    if not layout.is_fleet or (cost := layout.cost) is None:
        return None
    dearest = select_rows(solution, layout, 0, _DEAREST)
    if (total := dearest.totals.get(cost.name)) is None:
        return None
    others = [column for column in additive(layout) if column != cost and column.name in dearest.totals]
    others.sort(key=lambda column: "saving" not in column.name)
    facts = [Fact(f"{other.label}, in all", other.spell(dearest.totals[other.name])) for other in others]
    # What the fleet saves on a plan that every asset could have, such as running to failure.
    for at, other in enumerate(others):
        if other.name.startswith(f"{cost.name}_run_") and (saved := dearest.totals[other.name] - total) > 0:
            facts[at] = replace(facts[at], detail=f"These plans save {cost.spell(saved)}.")
    facts = facts[:_OTHER_TOTALS]
    assets = [asset for asset in layout.converted(solution.take(dearest.rows)).to_pylist() if asset[cost.name]]
    if solution.grid.size > 2 * _DEAREST and len(assets) == _DEAREST and total > 0:
        names, share = [str(asset["id"]) for asset in assets], sum(asset[cost.name] for asset in assets) / total
        detail = f"{', '.join(names[:-1])} and {names[-1]} make up {percent(min(1, share))} of the total."
        facts.append(Fact(f"The {_DEAREST} dearest", cost.spell(share * total), detail))
    return f"{subject} cost {cost.spell(total)} in all", facts


def _cheapest(solution: Solution, layout: Layout, subject: str) -> tuple[str, list[Fact]] | None:
    if not layout.is_fleet or (cost := layout.cost) is None:
        return None
    cheapest, dearest = _lowest_and_highest(solution, layout, cost)
    if cheapest[cost.name] is None:
        return None
    if cheapest[cost.name] == dearest[cost.name]:
        return f"{subject} each cost {cost.spell(cheapest[cost.name])}", []
    facts = [Fact("The dearest", cost.spell(dearest[cost.name]), f"'{dearest['id']}' costs the most.")]
    return f"Of {subject}, '{cheapest['id']}' costs least: {cost.spell(cheapest[cost.name])}", facts


def _lowest_and_highest(solution: Solution, layout: Layout, column: ShownColumn) -> list[dict[str, Any]]:
    rows = (select_rows(solution, layout, 0, 1, sign + column.name).rows for sign in ("", "-"))
    return [layout.converted(solution.take(row)).to_pylist()[0] for row in rows]


def _ends_of_fleet(solution: Solution, layout: Layout) -> list[Fact]:
    """Where there is no cost to add up, the assets at either end are named."""
    if not layout.is_fleet or (headline := layout.headline) is None:
        return []
    low, high = _lowest_and_highest(solution, layout, headline)
    if low[headline.name] == high[headline.name]:
        return []
    ends = {"The lowest": low, "The highest": high}
    return [Fact(label, f"{asset['id']}: {headline.spell(asset[headline.name])}") for label, asset in ends.items()]


def _spread(layout: Layout, tally: _Tally, subject: str) -> str:
    if (headline := layout.headline) is None or headline.name not in tally.ranges:
        return f"{subject} have an answer"
    return f"{headline.label}: {headline.spell_range(*tally.ranges[headline.name])}, over {subject}"


def _plans(layout: Layout, tally: _Tally, thing: str) -> list[Fact]:
    note, choice = layout.with_role("note"), layout.with_role("choice")
    facts = (
        [Fact(note.label, capital(note.spell_range(*tally.ranges[note.name])))]
        if note and note.name in tally.ranges
        else []
    )
    return [*facts, _commonest(choice, tally, thing)] if choice else facts


def _commonest(choice: ShownColumn, tally: _Tally, thing: str) -> Fact:
    [(value, number)] = tally.choices.most_common(1)
    words = capital(choice.spell(value).removeprefix(f"{value}: "))
    if number == tally.answered:
        return Fact(f"{choice.label}, for every {thing}", words)
    return Fact(f"{choice.label}, for {number:,} of {counted(tally.answered, thing)}", words)
