"""The best plan for a goal, by the strongest method that the structure and the number of plans allow."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optimisers.core.errors import Unsolvable
from optimisers.models.tested_system.choosing.branching import BranchAndBound
from optimisers.models.tested_system.choosing.candidates import Candidates, Goal, Priced
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import System

_QUICK_STEPS, _MOST_STEPS_OF_TRYING, _MOST_STEPS_OF_A_PATH = 10_000_000, 2_000_000_000, 10_000_000_000
_MOST_PLAN_ENTRIES = 20_000_000


@dataclass(frozen=True)
class Choice:
    best: Priced
    """The cheapest plan that meets the limit; or, if none does, the safest."""
    is_proven: bool
    seen: Priced
    """Plans from the cheapest to the safest. The front is among them."""
    saw_all: bool = False


def question_of(system: System, structure: Structure) -> tuple[Candidates, Goal]:
    candidates, goal = Candidates.of(system, structure), Goal(float(system.risk_price), system.limit)
    if system.counts_tests:
        tests = np.nan_to_num(system.groups["count"][candidates.owners] / candidates.intervals)
        candidates = replace(candidates, costs=tests)
    return candidates, goal


def choose(
    candidates: Candidates, goal: Goal, tick: Callable[[], None], seed: int = 0, whole_front: bool = False
) -> Choice:
    can_branch = candidates.structure.in_series.issuperset(candidates.choosing.tolist())
    steps, entries = (candidates.plan_count * each for each in (candidates.steps_a_plan, len(candidates.counts)))
    most_steps = _QUICK_STEPS if can_branch and not whole_front else _MOST_STEPS_OF_TRYING
    if len(candidates.choosing) <= 1 or (steps <= most_steps and entries <= _MOST_PLAN_ENTRIES):
        seen = candidates.priced(candidates.every_plan())
        return Choice(goal.best(seen), True, seen, saw_all=True)
    if len(candidates.owners) * candidates.steps_a_plan > _MOST_STEPS_OF_A_PATH:
        raise Unsolvable("the system is too large to choose so many intervals; give some groups a test_interval")
    seen = candidates.greedy_path(tick)
    best, is_proven = _by_branching(candidates, goal, seen, tick) if can_branch else (goal.best(seen), False)
    if whole_front or not is_proven:
        from optimisers.models.tested_system.choosing.searching import evolved, polished

        seen = evolved(candidates, seen.plus(best), seed, tick)
        best = best if is_proven else polished(candidates, goal, goal.best(seen), tick)
    return Choice(best, is_proven, seen.plus(best))


def _by_branching(candidates: Candidates, goal: Goal, seen: Priced, tick: Callable[[], None]) -> tuple[Priced, bool]:
    if seen.pfds.min() > goal.limit:
        costless = replace(candidates, costs=np.zeros_like(candidates.costs))
        safety = BranchAndBound(costless, Goal(1.0, np.inf), seen._replace(costs=np.zeros_like(seen.costs)), tick)
        is_proven = safety.prove()
        seen = candidates.priced(safety.best.plans)
        if seen.pfds[0] > goal.limit:
            return seen, is_proven
    search = BranchAndBound(candidates, goal, seen, tick)
    is_proven = search.prove()
    return search.best, is_proven
