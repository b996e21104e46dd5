"""The plan as a sentence, with what the other plans would cost."""

import math
from collections.abc import Iterator

import numpy as np

from optimisers.analyses import periodic_wording as wording
from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import MISJUDGED, leeway, robustness
from optimisers.core.cell import Shown
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series, Table
from optimisers.core.numbers import percent
from optimisers.core.units import TimeUnit
from optimisers.models.delay_time.inputs import Options, Parameters

_LISTED_TIMES = 60


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    rivals = _Rivals(shown)
    never, by_age = rivals.rate(math.inf), rivals.replacing_by_age()
    needless = wording.without_a_period(shown) or wording.hardly_paying(shown, never)
    sentence, reason = needless or _plan(shown)
    sentence = wording.with_caveats(sentence, shown, by_age)
    if shown.brief:
        return Explanation(sentence)
    curve, near = rivals.cost_curve()
    facts = [*by_age, *near, *rivals.rule_of_thumb(), *wording.outcome_facts(shown, never)]
    facts += [] if needless else rivals.how_sure()
    notes = [reason, *wording.outcome_notes(shown), *rivals.notes()]
    return Explanation(sentence, list(filter(None, notes)), [*rivals.sequence(), *curve], facts=facts)


def _plan(shown: Shown[Parameters, Options]) -> tuple[str, str]:
    row, part, units = shown.row, shown.cell.parameters, shown.time_unit
    cost, age = units.cost_rate(row["cost_rate"]), row["replacement_age"]
    verb = "Test" if part.delay is None and part.failure == "hidden" else "Inspect"
    if row["regime"] == "age" and age == 0:
        reason = "A planned replacement is free, so the sooner the better. Enter its cost for a usable plan."
        return f"Replace it as often as you can; {cost}", reason
    if row["regime"] == "age":
        reason = "" if part.period else "With this replacement, inspecting does not pay."
        return f"Replace at age {units.duration(age)}, with no inspections; {cost}", reason
    replacement = f", and replace at age {units.duration(age)}" if age < math.inf else ""
    if row["regime"] != "sequential":
        is_simpler = shown.cell.options.schedule != "periodic" and not replacement and is_plain_optimum(shown)
        reason = "Replacing it at a set age as well would save nothing." if is_simpler else ""
        return f"{verb} every {units.duration(row['period'])}{replacement}; {cost}", reason
    times = wording.unlisted(row["times"])[: -1 if replacement else None]
    first = units.duration(times[0])
    when = f"once, at age {first}" if len(times) == 1 else f"up to {len(times):,} times, first at age {first}"
    reason = "" if replacement else "After the last inspection, run it to failure."
    return f"{verb} {when}{replacement}; {cost}", reason


class _Rivals:
    """The other plans for the same part. The solver is imported only once an answer of this model is shown."""

    def __init__(self, shown: Shown[Parameters, Options], stretch: float = 1.0) -> None:
        """`stretch` multiplies the life and the warning."""
        from optimisers.models.delay_time.solving import PeriodicPlanner

        self.shown, self.row, self.units, self.given = shown, shown.row, shown.time_unit, shown.cell.parameters
        inputs = self.given.model_dump()
        for life in filter(None, (inputs["life"], inputs["delay"])):
            life |= {key: stretch * life[key] for key in ("mean", "scale", "median") if life[key]}
        planner = PeriodicPlanner(inputs)
        self.part, self.costs = planner.part, planner.costs

    def rate(self, period: float, count: float = math.inf) -> float:
        from optimisers.models.delay_time.schedule import Schedule

        return Schedule(period, count).price(self.part, self.costs).cost_rate

    def _best(self, count: float) -> tuple[float, float]:
        from optimisers.models.delay_time.search import Bounds, Search

        search = Search(self.part, self.costs, Bounds(fewest=count, most=count))
        return search.cheapest().period, search.rate

    def replacing_by_age(self) -> list[Fact]:
        is_open = self.shown.cell.options.schedule == "periodic" and is_plain_optimum(self.shown)
        if not (is_open and self.given.preventive_cost):
            return []
        return wording.by_age_alone(self.shown, *self._best(1))

    def rule_of_thumb(self) -> Iterator[Fact]:
        if self.part.delay and (planned := self.row["cost_rate"]) > 0:
            half = self.part.delay.mean / 2
            cost, excess = self.units.cost_rate(self.rate(half)), self.rate(half) / planned - 1
            compared = f"{percent(abs(excess))} {'more' if excess > 0 else 'less'} than this plan"
            rule = f"Inspecting at half the mean P–F interval, which is {self.units.duration(half)},"
            yield Fact("Rule of thumb", cost, f"{rule} would come to {cost}: {compared}.")

    def how_sure(self) -> list[Fact]:
        """What a fixed period loses if the life and the warning were both misjudged."""
        is_open = self.shown.cell.options.schedule == "periodic" and is_plain_optimum(self.shown)
        if not (is_open and self.row["regime"] == "periodic" and self.row["cost_rate"] > 0):
            return []
        others = [_Rivals(self.shown, factor) for factor in (1 - MISJUDGED, 1 + MISJUDGED)]
        loss = max(other.rate(self.row["period"]) / other._best(math.inf)[1] for other in others) - 1
        return [robustness(loss)] if loss < math.inf else []

    def notes(self) -> Iterator[str]:
        if self.given.delay is None and self.given.failure == "evident":
            yield "It gives no warning, and its failure is evident, so an inspection has nothing to find."
        elif self.row["regime"] in ("sequential", "periodic_with_replacement") and is_plain_optimum(self.shown):
            period, cost = self._best(math.inf)
            if 0 < period < math.inf:
                alone = f"A fixed period alone, of {self.units.duration(period)},"
                yield f"{alone} would come to {self.units.cost_rate(cost)}."
        if self.row["regime"] == "periodic_with_replacement":
            count = round(self.row["replacement_age"] / self.row["period"])
            yield f"The replacement takes the place of inspection number {count:,}. A new part starts a new count."

    def cost_curve(self) -> tuple[list[Figure], list[Fact]]:
        row, period = self.row, self.row["period"]
        has_period = row["regime"] in ("periodic", "periodic_with_replacement")
        middle = period if has_period else self._best(math.inf)[0]
        if not 0 < middle < math.inf:
            middle = (self.part.delay or self.part.life).mean / 2
        periods = wording.periods_around(middle)
        costs = wording.costs_at(self.rate, periods)
        marks = [Series("This plan", [period], [row["cost_rate"]], "best")] if has_period else []
        if self.part.delay and periods[0] <= (half := self.part.delay.mean / 2) <= periods[-1]:
            marks.append(Series("Half the P–F interval", [half], [self.rate(half)], "points"))
        if row["regime"] == "periodic_with_replacement" and (count := round(row["replacement_age"] / period)) < 200:
            counts = np.unique(np.rint(count * np.geomspace(1 / 6, 6, 25)).clip(1))[::-1]
            others = row["replacement_age"] / counts
            rates = list(map(self.rate, others.tolist(), counts.tolist()))
            marks.insert(0, Series("With this replacement age", others.tolist(), rates))
        levels = {"Never inspect": self.rate(math.inf)}
        if row["regime"] in ("sequential", "age"):
            levels["This plan"] = row["cost_rate"]
        curve = wording.cost_curve(periods, costs, "Inspections alone", marks, levels, row["cost_rate"])
        is_best = row["regime"] == "periodic" and is_plain_optimum(self.shown)
        near = leeway("period", periods, costs, (period, row["cost_rate"]), self.units) if is_best else []
        return [curve] if np.isfinite(costs).all() else [], near

    def sequence(self) -> list[Figure]:
        if self.row["regime"] != "sequential":
            return []
        times, life = wording.unlisted(self.row["times"]), self.part.life.distribution
        replaced = self.row["replacement_age"] < math.inf
        inspections = times[:-1] if replaced else times
        ages = np.linspace(0, 1.1 * times[-1], 200)
        series = [
            Series("Left alone", ages.tolist(), life.survival(ages).tolist()),
            Series("Inspect", inspections, life.survival(np.array(inspections)).tolist(), "points"),
            *[Series("Replace", times[-1:], [float(life.survival(times[-1]))], "best")] * replaced,
        ]
        state = "with no defect" if self.part.delay else "still working"
        steps = ["Inspect"] * len(inspections) + ["Replace"] * replaced
        listed = zip(steps, times, np.diff(times, prepend=0).tolist(), strict=True)
        # One unit for all the ages, so that they can be read down the column.
        unit, factor = self.units.unit_for(times[len(times) // 2])
        aged = TimeUnit(unit).in_own_unit
        rows = [[step, aged(age * factor, 4), self.units.duration(gap)] for step, age, gap in listed]
        caption = "Ages count from the last replacement, without the time spent on inspections."
        if len(rows) > _LISTED_TIMES:
            caption += f" These are the first {_LISTED_TIMES}; the bare table's column 'times' has all."
        return [
            Lines("The inspections along the part's life", "Age (time units)", f"Share {state}", series),
            Table("When to inspect", ["Task", "At age", "After"], rows[:_LISTED_TIMES], caption, card=True),
        ]
