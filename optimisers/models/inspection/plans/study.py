"""Answering a question: the plan or the front, and each analysis that was asked for."""

import math
from collections.abc import Sequence

import numpy as np

from optimisers.core.cell import Answer, Row
from optimisers.core.errors import Unsolvable
from optimisers.core.numbers import percent
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import PERCENTILES, SIMULATED
from optimisers.models.inspection.plans.question import TORNADO_INPUTS, Question
from optimisers.models.inspection.plans.search import Planner
from optimisers.models.inspection.plans.unit import Plan, Region

FORMAT = 1
_LISTED_POLICIES = 8
_QUANTILES = np.linspace(0.005, 0.995, 100)


class Study:
    """Each analysis adds columns to `rows`; what only the page needs goes in `details`, for the first row."""

    winners: Sequence[tuple[Plan, float]] = ()
    """Under uncertainty: a plan of each kind that is best in some draws, and the share of them."""

    def __init__(self, question: Question, run: Run) -> None:
        self.question, self.planner = question, Planner(question.unit)
        self.details: State = {}
        parameters, options = question.parameters, question.options
        self._is_front = options.objective == "pareto"
        wanted = [self._is_front, question.uncertainty, options.sensitivity, parameters.horizon]
        share = 1 / max(1, sum(map(bool, wanted)))
        self._idle, stages = run.within(0.0, 0.0), (run.within(at * share, share) for at in range(len(wanted)))

        self.plan, self.common = self.chosen(self.planner, question.regions, self._idle if any(wanted) else run)
        if self.plan.cost_rate == math.inf:
            raise Unsolvable("this policy repeats an instant action for ever, so the unit never runs")
        self.plans = [self.plan]
        if self._is_front and self.common.get("feasible", True):
            from optimisers.models.inspection.plans.front import pareto_front

            self.plans = pareto_front(
                self.planner, question.regions, self.plan, options.points, options.seed, next(stages)
            )
        doubts = self._weigh_uncertainty(next(stages)) if question.uncertainty else [{}] * len(self.plans)
        self.rows = [self._row(plan) | doubt for plan, doubt in zip(self.plans, doubts, strict=True)]
        if options.sensitivity:
            self.rows[0] |= self._tornado(options.sensitivity, next(stages))
        if parameters.horizon:
            self.rows[0] |= self._simulate(parameters.horizon, next(stages))

    def answer(self) -> Answer:
        return Answer(self.rows, {0: {"format": FORMAT, **self.details}} if self.details else {})

    def best_in(self, regions: Sequence[Region]) -> Plan | None:
        """The cheapest of some other plans, at the given values; None if none meets the target."""
        plan, columns = self.chosen(self.planner, regions, self._idle)
        return plan if columns.get("feasible", True) else None

    def chosen(self, planner: Planner, regions: Sequence[Region], run: Run) -> tuple[Plan, Row]:
        if (target := self.question.parameters.min_availability) is None:
            return planner.cheapest(regions), {}
        from optimisers.models.inspection.plans.target import meeting

        plan, met, limit, doubt = meeting(planner, regions, target, run)
        note = f"The search was cut short: a plan up to {percent(doubt)} cheaper may exist." if doubt else None
        if limit is not None:
            note = f"An availability of {100 * target:.10g}% cannot be met: the most is {100 * limit:.6g}%"
            endless = plan.availability < limit - 1e-12
            note += ", approached by ever more inspections at ever more cost." if endless else "."
        return plan, {"feasible": met, "note": note}

    def _row(self, plan: Plan) -> Row:
        regime = plan.regime(self.question.unit)
        row = {"regime": regime, "cost_rate": plan.cost_rate, "availability": plan.availability}
        row |= self.question.row_of(plan, regime) | self.common
        if current := self.question.current:
            current = self.planner.priced(current.choices, current.periods)
            row |= {"current_cost_rate": current.cost_rate, "current_availability": current.availability}
            row["saving"] = current.cost_rate - plan.cost_rate
        return row

    def _weigh_uncertainty(self, run: Run) -> list[Row]:
        """A target or a front is worked out at the given values; otherwise the plan gives way to the hedge."""
        from optimisers.models.inspection.plans.uncertainty import Possibilities, kind_of

        question, target = self.question, self.question.parameters.min_availability
        assert question.uncertainty is not None
        possible, hedged = Possibilities(question, question.uncertainty, run), {}
        if target is None and not self._is_front:
            hedge, winners = possible.hedge(self.plan)
            self.plans = [self.planner.priced(hedge.choices, hedge.periods)]
            informed = np.mean([plan.cost_rate for group in winners for plan in group])
            self.winners = [(group[0], len(group) / question.samples) for group in winners]
            hedged = {
                "chance_best": sum(share for plan, share in self.winners if kind_of(plan) == kind_of(hedge)),
                "expected_loss": max(0.0, hedge.cost_rate - float(informed)),
            }
            self.details["winners"] = [
                ["never inspect" if kind_of(plan) == b"never" else question.words_of(plan), share]
                for plan, share in self.winners[:_LISTED_POLICIES]
            ]
        plans = [*self.plans, question.current or self.plan]
        prices = possible.prices(np.array([p.choices for p in plans]), np.array([p.periods for p in plans]))
        rows = []
        for cost, availability in prices.transpose(2, 1, 0)[:-1]:
            low, high = np.quantile(cost, [0.025, 0.975], method="hazen").tolist()
            row = {"expected_cost_rate": float(cost.mean()), "cost_rate_low": low, "cost_rate_high": high, **hedged}
            if target is not None:
                row["chance_feasible"] = float(np.mean(availability >= target))
            if question.current:
                row["expected_saving"] = float(np.mean(prices[:, 0, -1] - cost))
            rows.append(row)
        return rows

    def _tornado(self, share: float, run: Run) -> Row:
        """Move each input down and up, and find the best plan afresh."""
        question, plan = self.question, self.plan
        intervals = question.uncertainty.intervals if question.uncertainty else {}
        ranges = {
            path: intervals.get(path) or [value * (1 - share), min(value * (1 + share), question.inputs[path].most)]
            for path in question.inputs
            if (value := question.value(path)) > 0 or path in intervals
        }

        def moved(path: str) -> list[Planner]:
            run.progress(len(bars) / TORNADO_INPUTS)
            return [Planner(question.unit_with([(path, value)])) for value in ranges[path]]

        def swing_of_this_plan(path: str) -> float:
            low, high = (planner.priced(plan.choices, plan.periods).cost_rate for planner in moved(path))
            return abs(high - low)

        bars: list[State] = []
        paths = list(ranges) if len(ranges) <= TORNADO_INPUTS else sorted(ranges, key=swing_of_this_plan, reverse=True)
        for path in paths[:TORNADO_INPUTS]:
            still = run.within(len(bars) / TORNADO_INPUTS, 0.0)
            found = [self.chosen(planner, question.regions, still) for planner in moved(path)]
            # The cost of a plan that misses the target is no answer to the same question.
            costs = [best.cost_rate if columns.get("feasible", True) else None for best, columns in found]
            swing = float(np.ptp([plan.cost_rate, *(cost for cost in costs if cost is not None)]))
            label = question.inputs[path].label
            bars.append({"path": path, "label": label, "values": ranges[path], "costs": costs, "swing": swing})
        bars = [bar for bar in bars if None in bar["costs"] or bar["swing"] > 1e-7 * plan.cost_rate]
        bars.sort(key=lambda bar: (None in bar["costs"], bar["swing"]), reverse=True)
        self.details["tornado"] = {"base": plan.cost_rate, "bars": bars}
        return {"most_sensitive": bars[0]["path"] if bars else None}

    def _simulate(self, horizon: float, run: Run) -> Row:
        from optimisers.models.inspection.plans.simulation import simulate

        options = self.question.options
        row: Row = {}
        totals = simulate(self.question.unit, self.plans[0], horizon, options.runs, options.seed, run)
        for name, values in zip(SIMULATED, totals, strict=True):
            row |= {f"{name}_mean": float(values.mean()), f"{name}_variance": float(values.var(ddof=1))}
            row |= {f"{name}_p{level}": float(np.percentile(values, level)) for level in PERCENTILES}
        self.details["simulated"] = {"levels": _QUANTILES, "totals": np.quantile(totals, _QUANTILES, axis=1).T}
        return row
