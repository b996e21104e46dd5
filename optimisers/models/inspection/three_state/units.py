"""Many three-state units as arrays: the prices of their plans, and the cheapest. A choice is a policy less one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from optimisers.analyses.batch_plans import Plans, Units
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.batch import Batch
from optimisers.models.inspection.three_state.inputs import REPAIRS, Options, Parameters
from optimisers.models.inspection.three_state.kernel import DIPS_SHAPE, WORK_SIZE, optimise
from optimisers.models.inspection.three_state.pricing import PLACES_SIZE, POLICY_COUNT, price
from optimisers.models.inspection.three_state.unit import OPTIONAL, Unit, with_stand_ins
from optimisers.numerics.lattice import TIE, Spans
from optimisers.numerics.vectors import aligned

_FINE_FROM = 0.02
"""Below this many mean times of the fastest process, the cost is 1/τ plus a parabola: one dip at most."""
_SHORTEST = 1e-10
_SETTLED = 50.0
"""After this many mean times of the slowest process, the cost only tends to that of downtime."""
_CHOICES = np.arange(POLICY_COUNT)[:, None]


@dataclass(frozen=True)
class ThreeStateUnits(Units):
    given: Floats
    """The fields of Unit as rows, with NaN for what was left out."""
    published: Flags
    allowed: Flags
    given_periods: Floats

    @classmethod
    def of(cls, batch: Batch[Parameters, Options]) -> Self:
        given = np.empty((len(Unit._fields), len(batch)))
        for row, name in zip(given, Unit._fields, strict=True):
            row[:] = batch.values(name)
        published = np.full(len(batch), batch.job.document["options"]["accounting"] == "published")
        if "accounting" in batch.job.varied:
            published = batch.values("accounting") == "published"
        policies = batch.values("policy")
        allowed = possible_in(Unit(*given)) & (np.isnan(policies) | (policies == _CHOICES + 1))
        return cls(given, published, allowed, batch.values("period"))

    @cached_property
    def numbers(self) -> Floats:
        is_whole = not any(np.isnan(getattr(Unit(*self.given), name)).any() for name in OPTIONAL)
        return self.given if is_whole else np.array(with_stand_ins(Unit(*self.given)))

    @property
    def _unit(self) -> Any:
        """A Unit of arrays."""
        return Unit(*self.numbers)

    def some(self, which: Integers) -> Self:
        given, allowed = self.given.take(which, axis=1), self.allowed.take(which, axis=1)
        return type(self)(given, self.published[which], allowed, self.given_periods[which])

    def drawn(self, draws: Sequence[Mapping[str, Floats]]) -> Self:
        count = max(map(len, draws[0].values()), default=1)
        copies = self.some(np.arange(len(self)).repeat(count))
        for at, own in enumerate(draws):
            for name, values in own.items():
                copies.given[Unit._fields.index(name), at * count : (at + 1) * count] = values
        return copies

    def with_choices(self, allowed: Flags) -> Self:
        return replace(self, allowed=np.ascontiguousarray(allowed))

    def mean_prices(self, first: Integers, count: int, choices: Integers, periods: Floats) -> Floats:
        return self._means(first, count, choices, periods, kinds=2)

    def availabilities(self, choices: Integers, periods: Floats) -> Floats:
        """The availability of one plan for each unit. Unlike 1 − unavailability, a tiny one keeps its digits."""
        return np.asarray(self._means(np.arange(len(self)), 1, choices[None], periods, kinds=3)[2, 0].clip(max=1.0))

    def _means(self, first: Integers, count: int, choices: Integers, periods: Floats, kinds: int) -> Floats:
        sums = np.zeros((kinds, *choices.shape))
        first, choices = np.ascontiguousarray(first), np.ascontiguousarray(choices)
        price(
            self.numbers,
            self.published,
            first,
            choices,
            np.ascontiguousarray(periods),
            count,
            _table(),
            np.empty(PLACES_SIZE, np.uint64),
            sums,
        )
        return sums / count if count > 1 else sums

    @np.errstate(all="ignore")
    def spans(self) -> Spans:
        """Under a target, or on average, a dip matters even where it costs more than leaving the unit failed."""
        unit, (_, scale, longest) = self._unit, self._affordable_spans()
        shortest = np.fmin(unit.inspection_cost / (unit.downtime_cost + unit.poor_cost), scale)
        return Spans(np.where(unit.inspection_cost > 0, shortest, 1e-3 * scale), scale, longest)

    @np.errstate(all="ignore")
    def _affordable_spans(self) -> Spans:
        """The spans from the period at which looking alone costs as much as leaving the unit failed."""
        unit = self._unit
        leaving_good, decay = unit.wear_rate + unit.shock_rate, unit.monitoring_decay
        fastest = np.maximum(leaving_good, unit.poor_failure_rate)
        slowest = np.where(leaving_good > 0, np.minimum(leaving_good, unit.poor_failure_rate), fastest)
        shortest, longest = unit.inspection_cost / unit.downtime_cost, _SETTLED / slowest
        if (fades := (unit.monitoring_cost > 0) & (decay > 0)).any():
            too_dear = np.log(np.maximum(unit.monitoring_cost / unit.downtime_cost, 1.0))
            too_dear[unit.downtime_cost == 0] = 0.0
            fastest = np.where(fades, np.maximum(fastest, decay), fastest)
            longest = np.where(fades, np.maximum(longest, (_SETTLED + too_dear) / decay), longest)
            shortest = np.where(fades, np.maximum(shortest, too_dear / decay), shortest)
        shortest = np.where(unit.inspection_cost > 0, shortest, np.fmax(shortest, _SHORTEST / fastest))
        return Spans(shortest, _FINE_FROM / fastest, longest)

    def cheapest(self) -> Plans:
        choices, periods, _ = self.best_of(self.optima(each=False))
        return self.priced(np.arange(len(self)), choices, periods)

    def best_of(self, optima: Floats) -> tuple[Integers, Floats, Floats]:
        """Each unit's choice, period and cost rate."""
        choices, each = self.allowed.argmax(axis=0), np.arange(len(self))
        least = optima[1, choices, each]
        for choice in range(1, POLICY_COUNT):
            better = self.allowed[choice] & (optima[1, choice] < least * (1 - TIE))
            np.copyto(choices, choice, where=better)
            np.copyto(least, optima[1, choice], where=better)
        return choices, optima[0, choices, each], least

    def optima(self, each: bool) -> Floats:
        """[period or cost rate, choice, unit]. Unless `each` is set, only the best choice is sure to be optimised."""
        unit, spans = self._unit, self._affordable_spans()
        never_costs = np.where(unit.wear_rate + unit.shock_rate > 0, unit.downtime_cost, 0.0)
        found = np.empty((2, POLICY_COUNT, len(self)))
        found[0], found[1] = np.inf, never_costs
        is_given = ~np.isnan(self.given_periods)
        if len(given := np.flatnonzero(is_given)):
            periods = found[0][:, given] = self.given_periods[given]
            found[1][:, given] = self.prices(given, _CHOICES.repeat(len(given), axis=1), periods)[0]

        places = spans.places()
        places[1] *= ~is_given & (never_costs > 0) & (spans.shortest < spans.longest)
        room = _table(), _table(), np.empty(DIPS_SHAPE)
        optimise(self.numbers, self.published, self.allowed, each, spans.scale, places, *room, found)
        return found


def possible_in(given: Unit) -> Flags:
    """[choice, unit]: whether the unit has every repair that the policy needs."""
    possible = np.ones((POLICY_COUNT, np.size(given.minor_cost)), np.bool_)
    for repair, users in REPAIRS.items():
        possible[np.subtract(users, 1)] &= ~np.isnan(getattr(given, f"{repair}_cost"))
    return possible


def _table() -> Floats:
    return aligned(WORK_SIZE)
