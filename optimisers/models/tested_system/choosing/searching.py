"""A search for good plans, where there are too many to try and nothing can be proved.

pymoo's NSGA-II improves the front of cost against risk. The best plan for the goal is then improved by changing one
or two groups at a time.
"""

from collections.abc import Callable

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

from optimisers.models.tested_system.choosing.candidates import Candidates, Goal, Priced, undominated

_POPULATION, _GENERATIONS, _MOST_STEPS = 100, 60, 4_000_000_000
_NEIGHBOURS, _ROUNDS, _PAIRED = 100, 50, 500


def evolved(candidates: Candidates, start: Priced, seed: int, tick: Callable[[], None]) -> Priced:
    """The front of all the plans met, those of `start` among them."""
    choosing, random = candidates.choosing, np.random.default_rng(seed)
    counts, known = candidates.counts[choosing], (start.plans - candidates.firsts)[:, choosing]
    spread = known[np.unique(np.linspace(0, len(known) - 1, _POPULATION * 3 // 4).astype(np.int64))]
    first = np.vstack([spread, random.integers(counts, size=(_POPULATION - len(spread), len(counts)))])
    mutation = PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair())
    search = NSGA2(_POPULATION, first, crossover=UniformCrossover(), mutation=mutation, eliminate_duplicates=False)
    search.setup(Problem(n_var=len(counts), n_obj=2, xl=0, xu=counts - 1, vtype=int), seed=seed)
    front = start
    for _ in range(min(_GENERATIONS, 1 + _MOST_STEPS // (_POPULATION * candidates.steps_a_plan))):
        tick()
        population = search.ask()
        met = candidates.priced(candidates.plans_with(population.get("X").astype(np.int64)))
        # On logarithmic scales, plans are spread evenly over costs and risks that span decades.
        population.set("F", np.log(np.column_stack([met.costs, met.pfds]) + np.finfo(float).tiny))
        search.tell(infills=population)
        front = front.plus(met)
        front = front.only(undominated(front.costs, front.pfds))
    return front


def polished(candidates: Candidates, goal: Goal, best: Priced, tick: Callable[[], None]) -> Priced:
    """Pairs of changes are ranked as if their effects added up, and the most hopeful are then priced exactly."""
    for _ in range(_ROUNDS):
        tick()
        plan = best.plans[0]
        pfd, dearer, riskier = candidates.changes(plan)
        near = np.argsort(abs(np.arange(len(dearer)) - plan[candidates.owners]), kind="stable")
        near = near[candidates.counts[candidates.owners[near]] > 1][:_PAIRED]
        one, other = near[np.array(np.triu_indices(len(near), 1))]
        apart = candidates.owners[one] != candidates.owners[other]
        one, other = one[apart], other[apart]
        pairs = np.column_stack([one, other])
        guessed = Priced(pairs, best.costs[0] + dearer[pairs].sum(axis=1), pfd + riskier[pairs].sum(axis=1))
        hopeful = pairs[np.lexsort((guessed.pfds, goal.totals(guessed)))[:_NEIGHBOURS]]
        plans = np.tile(plan, (len(hopeful), 1))
        np.put_along_axis(plans, candidates.owners[hopeful], hopeful, axis=1)
        best = goal.best(best.plus(candidates.priced(plans)))
        if (best.plans[0] == plan).all():
            break
    return best
