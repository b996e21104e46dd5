"""The plan as a sentence, above the cost and the survival at every age."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.cell import Shown
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series
from optimisers.core.numbers import percent, rounded
from optimisers.models.age_replacement.inputs import Options, Parameters

_NEGLIGIBLE = 1e-4
_NEARLY_BEST = 0.01


@np.errstate(all="ignore")
def explain(shown: Shown[Parameters, Options]) -> Explanation:
    advice = _Advice(shown)
    return Explanation(
        advice.sentence(),
        list(advice.notes()),
        advice.figures(),
        facts=list(advice.facts()),
        imposed=shown.cell.parameters.age is not None,
    )


class _Advice:
    def __init__(self, shown: Shown[Parameters, Options]) -> None:
        # SciPy and numba are imported only once an answer of this model is shown.
        from optimisers.models.age_replacement.solving import Parts

        self.row, self.part, self.unit = shown.row, shown.cell.parameters, shown.time_unit
        self.life, self.parts = self.part.lifetime(), Parts.of(self.part.model_dump())
        self.repaired = self.part.on_failure == "repair"
        self.never = "Repair it at every failure, and never replace it" if self.repaired else "Run to failure"
        self.never_doing = "never replacing it" if self.repaired else "running to failure"

    def sentence(self) -> str:
        row, cost = self.row, self.unit.cost_rate(self.row["cost_rate"])
        if row["regime"] == "never":
            return f"{self.never}; {cost}"
        age = self.unit.duration(row["age"])
        if self.part.age is not None:
            return f"Replacing at the given age of {age} costs {cost}"
        if self.saves_nothing:
            return f"{self.never}, as no replacement age saves even 0.01%; {cost}"
        return f"Replace at age {age}, {'and repair it until then' if self.repaired else 'or on failure'}; {cost}"

    @property
    def saves_nothing(self) -> bool:
        """Under uncertainty, an age that saves nothing at the given values may still pay on average."""
        row = self.row
        return abs(row["saving"]) < _NEGLIGIBLE and (
            row.get("expected_loss") is None or row["failure_probability"] > 1 - _NEGLIGIBLE
        )

    def facts(self) -> Iterator[Fact]:
        row, never = self.row, self.row["cost_rate_run_to_failure"]
        discounted = "The cost is the constant payment that has the same present value as all future costs."
        yield Fact("Cost", self.unit.cost_rate(row["cost_rate"]), discounted if self.part.discount_rate else "")
        if self.part.age is not None:
            yield self._best_beside_the_given()
        if row["regime"] == "never" or self.saves_nothing or row["age"] == 0:
            return
        if row["saving"] > 0 and never < math.inf:
            against = f"This saves {percent(row['saving'])} against {self.never_doing} ({self.unit.cost_rate(never)})."
            yield Fact("Saves", self.unit.cost_rate(never - row["cost_rate"]), against)
        if self.repaired:
            repairs = rounded(float(self.life.cumulative_hazard(row["age"])), 2)
            yield Fact("Repairs in a life", repairs, f"The average number of repairs before that age is {repairs}.")
        else:
            share = percent(row["failure_probability"])
            yield Fact("Fail in service", share, f"{share} of parts fail before that age.")

    def _best_beside_the_given(self) -> Fact:
        best = {name: float(values[0]) for name, values in self.parts.solve(np.array([np.nan])).items()}
        cost = self.unit.cost_rate(best["cost_rate"])
        if best["saving"] < _NEGLIGIBLE:
            return Fact("Best plan", "Never replace early", f"The best plan is {self.never_doing}, at {cost}.")
        age = self.unit.duration(best["age"])
        return Fact("Best age", age, f"The best age is {age}, at {cost}.")

    def notes(self) -> Iterator[str]:
        yield from self._why_never() if self.row["regime"] == "never" else self._about_the_age()
        if (mean := float(self.life.mean())) < math.inf:
            lasts = "runs until its first failure for" if self.repaired else "lasts"
            yield f"Left alone, a part {lasts} {self.unit.duration(mean)} on average."

    def _why_never(self) -> Iterator[str]:
        life, part = self.life, self.part
        if life.name == "exponential" or (life.name != "lognormal" and life.shape <= 1):
            yield "The part does not wear out: a new one is no less likely to fail than an old one."
        elif not self.repaired and part.preventive_cost >= part.corrective_cost:
            yield "A failure costs no more than a planned replacement, so replacing early only wastes life."
        else:
            yield f"No replacement age does better than {self.never_doing}."
        if self.repaired and not part.discount_rate and life.hazard(math.inf) == 0:
            yield (
                "With this life, failures become ever rarer at great ages, so the long-run cost tends to 0. "
                "For the cost over a working life, give a replacement age or a discount rate."
            )

    def _about_the_age(self) -> Iterator[str]:
        row = self.row
        other = f"{self.never_doing} ({self.unit.cost_rate(row['cost_rate_run_to_failure'])})"
        if self.saves_nothing:
            yield f"This costs the same as {self.never_doing}, within 0.01%."
            return
        if row["age"] == 0:
            yield "A planned replacement is free, so the sooner the better. Enter its cost for a usable age."
            return
        if row["cost_rate_run_to_failure"] == math.inf:
            yield "If it is never replaced, it fails ever more often, and the cost of its repairs has no limit."
        elif row["saving"] <= 0 and row.get("expected_loss") is not None and self.part.age is None:
            yield f"At the given values this costs no less than {other}. It pays on average over the uncertain inputs."
        elif row["saving"] <= 0:
            yield f"This costs more than {other}."
        near = self.ages[self.costs <= (1 + _NEARLY_BEST) * min(row["cost_rate"], self.costs.min())]
        if self.part.age is None and len(near) > 1 and near[-1] < self.ages[-1]:
            first, last = map(self.unit.duration, near[[0, -1]])
            yield f"Any age from {first} to {last} costs within 1% of the best."

    @cached_property
    def ages(self) -> Floats:
        """Up to where nearly all have failed, and closely round the planned age."""
        planned, typical = self.row["age"], float(self.life.age_at(1.0))
        oldest = min(max(float(self.life.age_at(6.0)), 1.2 * typical), 5 * typical)
        if not 0 < planned < (math.inf if self.repaired else 10 * oldest):
            return np.linspace(0, oldest, 201)[1:]
        oldest = min(max(oldest, (2 if self.repaired else 1.2) * planned), 8 * planned)
        return np.union1d(np.linspace(0, oldest, 201)[1:], planned * np.linspace(0.5, 1.2, 141))

    @cached_property
    def costs(self) -> Floats:
        return np.asarray(self.parts.cost_rates(self.ages)[0])

    def figures(self) -> list[Figure]:
        return [self._cost_curve(), self._survival_curve()] if np.isfinite(2 * self.costs).all() else []

    def _cost_curve(self) -> Lines:
        row, ages, never = self.row, self.ages, self.row["cost_rate_run_to_failure"]
        series = [Series("Replace at this age", ages.tolist(), self.costs.tolist(), "bold")]
        if never < math.inf:
            series.append(
                Series("Never replace" if self.repaired else self.never, [0, ages[-1]], [never] * 2, "dashed")
            )
        if row["age"] <= ages[-1]:
            series.append(Series("This plan", [row["age"]], [row["cost_rate"]], "best"))
        # The cost soars towards age 0, so the frame is set by the right-hand end.
        top = 1.6 * max(row["cost_rate"], min(float(self.costs[-1]), 2 * row["cost_rate"] if self.repaired else np.inf))
        return Lines(
            "What each replacement age costs",
            "Replacement age (time units)",
            "Cost per unit time",
            series,
            y_range=(0, top) if top > 0 and row["cost_rate"] > 0 else None,
        )

    def _survival_curve(self) -> Lines:
        row, ages = self.row, self.ages
        series = [Series("Left alone", [0, *ages.tolist()], [1, *self.life.survival(ages).tolist()], "bold")]
        if row["age"] <= ages[-1]:
            series.append(Series("This plan", [row["age"]], [1 - row["failure_probability"]], "best"))
        share = "Share with no failure yet" if self.repaired else "Share still working"
        return Lines("How long parts last", "Age (time units)", share, series)
