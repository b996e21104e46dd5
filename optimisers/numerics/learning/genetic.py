"""One generation of pymoo's genetic algorithm, on whole numbers. pymoo is asked afresh, so nothing is pickled."""

from collections.abc import Sequence

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

from optimisers.core.arrays import Floats, Integers


def offspring(
    genes: Integers, costs: Floats | Integers, low: Integers, high: Integers, count: int, seed: Sequence[int]
) -> Integers:
    """Up to `count` children of the rows of `genes`, each gene from `low` to `high`."""
    # Half a step beyond each end, so that rounding treats the ends like any other value.
    problem = Problem(n_var=len(low), n_obj=1, xl=low - 0.49, xu=high + 0.49)
    algorithm = GA(
        pop_size=count,
        sampling=Population.new(X=genes.astype(float), F=costs[:, None]),
        crossover=UX(prob=0.7),
        mutation=PM(prob=1.0, prob_var=min(0.5, 2 / len(low)), eta=3),
        repair=RoundingRepair(),
    )
    algorithm.setup(problem, seed=int(np.random.default_rng(seed).integers(2**31)))
    algorithm.tell(infills=algorithm.ask())
    children = algorithm.ask()
    return genes[:0] if children is None else np.asarray(children.get("X"), np.int64)
