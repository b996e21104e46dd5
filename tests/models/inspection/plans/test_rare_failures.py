"""The check by simulation, where plain runs see no failure."""

import pytest

from tests.explained import row_and_explanation
from tests.oracles import horizon
from tests.tolerance import approx


@pytest.mark.parametrize(
    ("steps", "shock"),
    [([1e-13], 0), ([1e-6, 1e-7], 1e-14), ([0.5, 1e-11], 0), ([0.01, 0.02, 0.01, 0.03, 0.01], 0)],
    ids=["one rare step", "two ways to fail", "frequent wear", "many steps"],
)
def test_the_moments_are_the_exact_ones(steps, shock):
    row, explanation = row_and_explanation(horizon.job(steps, shock, runs=40_000))
    exact = horizon.moments(steps, shock)
    assert {name: row[name] for name in exact} == approx(exact, rel=0.15 if len(steps) > 2 else 0.04)
    assert any("failures were forced" in note for note in explanation.all_notes)
    (margins,) = (line for figure in explanation.figures for line in getattr(figure, "rows", ()) if "95% m" in line[0])
    assert abs(row["horizon_downtime_mean"] - exact["horizon_downtime_mean"]) < 2 * float(margins[2])


def test_too_few_runs_to_force_a_failure_give_no_mean():
    row, explanation = row_and_explanation(horizon.job([1e-6, 1e-7], runs=10))
    assert row["horizon_cost_mean"] is row["horizon_downtime_variance"] is None
    assert "too rare" in explanation.sentence
