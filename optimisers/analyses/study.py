"""Making a decision: the plan or the front, and each analysis that was asked for."""

import math
from typing import Any

import numpy as np

from optimisers.analyses.columns import DETAILS_FORMAT, LISTED_KINDS, against_today, over_draws, value_of_knowing
from optimisers.analyses.decision import Decision, Findings
from optimisers.analyses.plans import Plan
from optimisers.analyses.tornado import most_sensitive, tornado
from optimisers.analyses.wording import target_note
from optimisers.core.cell import Answer, Row
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run


def study(decision: Decision[Any, Any], run: Run) -> Answer:
    asked = [decision.front_points, decision.uncertainty, decision.sensitivity]
    share = 1 / (1 + sum(map(bool, asked)))
    stages = (run.within(at * share, share) for at in range(1 + len(asked)))

    plan, verdict = _best_plan(decision, run.within(0.0, 0.0 if any(asked) else 0.5))
    if plan.cost_rate == math.inf:
        raise Unsolvable("this policy repeats an instant action for ever, so the unit never runs")
    findings = Findings(plan, [plan])
    if decision.front_points and verdict.get("feasible", True):
        from optimisers.analyses.front import pareto_front

        findings.plans = pareto_front(
            decision.planner, decision.regions, plan, decision.front_points, decision.seed, next(stages)
        )
    spreads = _weigh_draws(decision, findings, next(stages)) if decision.uncertainty else [{}] * len(findings.plans)
    current = decision.current and decision.planner.priced(decision.current.choices, decision.current.periods)
    findings.rows = [
        decision.row_of(plan) | verdict | _against_today(decision, plan, current) | spread
        for plan, spread in zip(findings.plans, spreads, strict=True)
    ]
    if decision.sensitivity:
        _move_each_input(decision, findings, next(stages))
    decision.finish(findings, next(stages) if any(asked) else run.within(0.5, 0.5))
    return Answer(findings.rows, {0: {"format": DETAILS_FORMAT, **findings.details}} if findings.details else {})


def _best_plan(decision: Decision[Any, Any], run: Run) -> tuple[Plan, Row]:
    if decision.target is None:
        return decision.planner.cheapest(decision.regions), {}
    from optimisers.analyses.target import cheapest_plan_meeting_target

    plan, met, limit, doubt = cheapest_plan_meeting_target(decision.planner, decision.regions, decision.target, run)
    return plan, {"feasible": met, "note": target_note(decision.target, plan.unavailability, limit, doubt)}


def _against_today(decision: Decision[Any, Any], plan: Plan, current: Plan | None) -> Row:
    if current is None:
        return {}
    return against_today(plan.cost_rate, current.cost_rate, current.unavailability, decision.saving_column)


def _weigh_draws(decision: Decision[Any, Any], findings: Findings, run: Run) -> list[Row]:
    """A target or a front is worked out at the given values. Otherwise the plan becomes the best on average."""
    from optimisers.analyses.hedging import Hedging
    from optimisers.analyses.target import most_downtime

    planner, ensemble, hedged = decision.planner, decision.ensemble_for(decision.draws(), run), {}
    if decision.target is None and not decision.front_points:
        hedge, winners = Hedging(planner, ensemble, decision.regions, run).best_on_average(findings.nominal)
        findings.plans = [planner.priced(hedge.choices, hedge.periods)]
        findings.winners = [(group[0], len(group) / decision.samples) for group in winners]
        findings.details["winners"] = [[decision.words_of(p), share] for p, share in findings.winners[:LISTED_KINDS]]
        chance = sum(share for p, share in findings.winners if planner.kind_of(p) == planner.kind_of(hedge))
        hedged = value_of_knowing(chance, hedge.cost_rate, np.array([p.cost_rate for group in winners for p in group]))
    plans = [*findings.plans, decision.current or findings.nominal]
    prices = ensemble.prices(np.array([p.choices for p in plans]), np.array([p.periods for p in plans]))
    ceiling = None if decision.target is None else most_downtime(decision.target)
    todays_costs = prices[:, 0, -1] if decision.current else None
    return [
        over_draws(costs, None if ceiling is None else unavailabilities <= ceiling, todays_costs) | hedged
        for costs, unavailabilities in prices.transpose(2, 1, 0)[:-1]
    ]


def _move_each_input(decision: Decision[Any, Any], findings: Findings, run: Run) -> None:
    plan = findings.nominal

    def best_cost(path: str, value: float, run: Run) -> float | None:
        best = decision.best_in(decision.regions, decision.planner_for(decision.plain_with([(path, value)])), run)
        return best.cost_rate if best and best.cost_rate < math.inf else None

    def cost_of_this_plan(path: str, value: float) -> float:
        return decision.planner_for(decision.plain_with([(path, value)])).priced(plan.choices, plan.periods).cost_rate

    findings.details["tornado"] = chart = tornado(decision, plan.cost_rate, best_cost, cost_of_this_plan, run)
    findings.rows[0]["most_sensitive"] = most_sensitive(chart)
