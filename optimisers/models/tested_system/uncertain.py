"""Uncertain inputs and the tornado chart. The draws, the intervals and the chart are those of `analyses`.

Its search for the best plan on average is for periods that vary smoothly. Here the intervals come from a list, so
the exact method that chooses them is run on all the draws together.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from optimisers.analyses.columns import middle_95
from optimisers.analyses.tornado import tornado
from optimisers.core.cell import Row
from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.tested_system.checks import broken_rules
from optimisers.models.tested_system.choosing.candidates import Candidates, Goal
from optimisers.models.tested_system.choosing.choice import choose
from optimisers.models.tested_system.columns import MEASURES
from optimisers.models.tested_system.planning import Planning
from optimisers.models.tested_system.pricing import priced
from optimisers.models.tested_system.system import System
from optimisers.models.tested_system.variation import SystemVariation, moves_the_cost


class Hedge(NamedTuple):
    planned: System
    is_proven: bool
    columns: Mapping[str, float]


def drawn_systems(system: System, variation: SystemVariation) -> System:
    drawn = system.repeated(variation.samples).with_values(dict(variation.draws()))
    for at_fault, name, message in broken_rules(drawn):
        field = name.format(np.nonzero(at_fault)[-1][0])
        raise Unsolvable(f"for some values of the uncertain inputs, {field}: {message}; narrow the uncertainty")
    return drawn


def best_on_average(planning: Planning, drawn: System) -> Hedge | None:
    """By sample average approximation. None where the plan is chosen at the given values, as it is for a target."""
    if not planning.choice or planning.system.limit < np.inf or planning.options.objective == "pareto":
        return None
    if not planning.question[0].has_room_for(len(drawn.terms)):
        return None
    draws = [Planning(drawn.at(at), planning.options, planning.tick).question for at in range(len(drawn.terms))]
    if not (together := Candidates.on_average([candidates for candidates, _ in draws], drawn.risk_price)):
        return None
    goal = Goal(1.0, np.inf)
    choice = choose(together, goal, planning.tick, planning.options.seed)
    losses = []
    for candidates, own_goal in draws:
        planning.tick()
        hedged = own_goal.totals(candidates.priced(choice.best.plans))[0]
        informed = own_goal.totals(choose(candidates, own_goal, planning.tick, planning.options.seed).best)[0]
        losses.append(hedged - informed if hedged > informed * (1 + 1e-9) else 0.0)
    columns = {"chance_best": float(np.mean(np.equal(losses, 0))), "expected_loss": float(np.mean(losses))}
    return Hedge(planning.system.with_intervals(together.intervals[choice.best.plans[0]]), choice.is_proven, columns)


def spread(planning: Planning, drawn: System, planned: System) -> Row:
    """One plan over all the draws."""
    columns, row = priced(drawn.with_intervals(planned.groups["test_interval"]), planning.structure), Row()
    for name in MEASURES:
        row |= {} if np.isnan(columns[name]).any() else middle_95(name, columns[name])
    row["chance_feasible"] = float(np.mean(columns["pfd"] <= planning.system.limit))
    if planning.today:
        today = priced(drawn.with_intervals(planning.today.groups["test_interval"]), planning.structure)
        row["expected_saving"] = float(np.mean(today["cost_rate"] - columns["cost_rate"]))
    return row


def tornado_chart(planning: Planning, variation: SystemVariation, run: Run) -> State:
    """The chart is of the cost, with the intervals chosen afresh. With no choice or no prices, it is of the pfd."""
    of_cost = moves_the_cost(planning.system)
    measure, options = "cost_rate" if of_cost else "pfd", planning.options.model_copy(update={"objective": "cost"})

    def of_this_plan(path: str, value: float) -> float:
        return float(priced(planning.best.with_values({path: value}), planning.structure)[measure][0])

    def result_at(path: str, value: float, run: Run) -> float | None:
        moved = (planning.system if of_cost else planning.best).with_values({path: value})
        if any(broken_rules(moved)):
            return None
        columns = priced(Planning(moved, options, planning.tick).best, planning.structure)
        return None if of_cost and columns["pfd"][0] > moved.limit else float(columns[measure][0])

    base = float(priced(planning.best, planning.structure)[measure][0])
    return tornado(variation, base, result_at, of_this_plan, run)
