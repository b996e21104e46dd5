"""Components so reliable that a plain simulation would see no failure."""

import numpy as np
import pytest
from scipy.stats import binom

from optimisers.core.run import Run
from optimisers.models.inspected_system.inputs import Parameters
from optimisers.models.inspected_system.rules.rule import RuleChooser
from optimisers.models.inspected_system.rules.search import on_failure
from optimisers.models.inspected_system.simulation import estimate
from optimisers.models.inspected_system.system import system_of
from tests.depth import draws
from tests.models.inspected_system.systems import solved
from tests.tolerance import approx


def reliable(chance, count, needed, downtime_cost, **more):
    part = {"count": count, "transitions": [[1 - chance, chance], [0, 1]], "replace_cost": 1e3, "failure_shows": True}
    return {"components": [part], "needed": needed, "downtime_cost": downtime_cost, "horizon": 12} | more


@pytest.mark.parametrize("method", ["rollout", "rule_search", "actor_critic"])
@pytest.mark.parametrize(("chance", "needed"), [(1e-5, 11), (1e-9, 10), (1e-7, 12)])
def test_failures_that_no_life_would_show_are_priced(method, chance, needed):
    stop = binom.sf(12 - needed, 12, chance)
    row, _ = solved(reliable(chance, 12, needed, 1e7 * chance / stop), method=method)
    # Each failure is mended at once, so the 11 periods after the first are all alike.
    expected = 11 * chance * (1e7 + 12 * 1e3)
    assert (row["cost"], row["cost_on_failure"]) == approx((expected, expected), rel=1e-3)


def test_the_intervals_cover_a_cost_that_comes_only_from_rare_repairs():
    system = system_of(Parameters(**reliable(1e-6, 10, 1, 0)))
    rule, seeds = RuleChooser(system, on_failure(system)), range(draws(40, 400))
    results = [estimate(system, rule, [seed], 1e-4, 200, 2, Run()) for seed in seeds]
    errors, widths = np.transpose([(each["cost"] - 11 * 10 * 1e-6 * 1e3, each["half_width"]) for each in results])
    assert np.mean(abs(errors) < widths) >= 0.85
    assert widths.max() < 0.3 * 0.11
