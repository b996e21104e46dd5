"""When to go and what to take as a sentence, above the crew's card, the baselines and the policy's maps."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from optimisers.analyses.wording import HOW_SURE, lasting
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Bars, Explanation, Fact, Figure, Series, Table
from optimisers.core.numbers import percent
from optimisers.core.units import TimeUnit
from optimisers.models.multi_component.card import card_of
from optimisers.models.multi_component.columns import BASELINES, PURPOSES
from optimisers.models.multi_component.inputs import Options, Parameters
from optimisers.models.multi_component.picture import pictures
from optimisers.models.multi_component.policy import policy_from_state
from optimisers.models.multi_component.search.report import describe

_SUBJECTS = {"exact": "The best policy", "actor_critic": "The learned policy", "rule_search": "The tuned rule"}
_WORTH_SAYING = 5e-4
_MOST_PLACEMENTS_SHOWN = 20


@dataclass(frozen=True)
class _Costs:
    """How this job's costs are said: a year where a period has a length, else per period, or discounted in all."""

    units: TimeUnit
    basis: str
    factor: float = 1.0

    @classmethod
    def of(cls, shown: Shown[Parameters, Options]) -> "_Costs":
        units, given = shown.time_unit, shown.cell.parameters
        if given.discount < 1:
            return cls(units, "in all, discounted")
        if given.period_length and units.per_year:
            return cls(units, "a year", units.per_year / given.period_length)
        return cls(units, "per period")

    def amount(self, cost: float, digits: int = 3) -> str:
        return self.units.money(cost * self.factor, digits)

    def words(self, cost: float) -> str:
        return f"{self.amount(cost)} {self.basis}"

    @property
    def axis(self) -> str:
        return f"Cost {self.basis}{f' ({self.units.currency})' if self.units.currency else ''}"


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, attachment, costs = shown.row, shown.attachment or {}, _Costs.of(shown)
    has_yellow = any(each.defect_level < each.top_level for each in shown.cell.parameters.components)
    policy = policy_from_state(attachment) if attachment else None
    card = policy and card_of(policy)
    sentence, notes = _sentence(row, costs, has_yellow, card.headline if card else ""), []
    if row.get("rank") is not None:
        sentence, notes = _sensor_sentence(row, costs), [f"{sentence}."]
    if shown.brief:
        return Explanation(sentence)
    if length := shown.cell.parameters.period_length:
        notes.append(f"A period is {lasting(shown.time_unit, length)}.")
    figures: list[Figure] = [_cost_bars(row, attachment.get("splits", {}), costs, has_yellow)]
    if row["method"] == "exact":
        sure = _proof(row, costs)
    else:
        sure, more_notes, more_figures = describe(shown, costs.amount)
        notes, figures = [*notes, *more_notes], [*figures, *more_figures]
    ranking = [_placements(shown.rows, costs)] if row.get("rank") is not None else []
    figures = [*ranking, *([card.table] if card else []), *figures, *(pictures(policy) if policy else [])]
    return Explanation(sentence, notes, figures, facts=[*_saving(row, costs, has_yellow), sure])


def _habit(row: Row, has_yellow: bool) -> str:
    on_yellow = has_yellow and row["cost_preventive"] < row["cost_corrective"]
    return "visiting on the first yellow" if on_yellow else "visiting only on red"


def _sentence(row: Row, costs: _Costs, has_yellow: bool, plan: str) -> str:
    sentence = f"{plan and f'{plan}. '}{_SUBJECTS[row['method']]} costs {costs.words(row['cost'])}"
    if not row.get("cost_simple"):
        return sentence
    habit, saving = _habit(row, has_yellow), 1 - row["cost"] / row["cost_simple"]
    if abs(saving) < _WORTH_SAYING:
        return f"{sentence}, about the same as simply {habit}"
    if re.match(f"From new, visit (on red, or )?{habit.removeprefix('visiting ')};", plan):
        # The visits are the same, so the difference lies in what is done on them.
        habit = "replacing what is defective"
    return f"{sentence}, {abs(saving):.1%} {'less' if saving > 0 else 'more'} than simply {habit}"


def _saving(row: Row, costs: _Costs, has_yellow: bool) -> list[Fact]:
    if not row.get("cost_simple") or (saving := row["cost_simple"] - row["cost"]) < _WORTH_SAYING * row["cost_simple"]:
        return []
    simple = costs.words(row["cost_simple"])
    detail = f"Simply {_habit(row, has_yellow)}, and replacing what is defective, costs {simple}."
    return [Fact("Against a simple rule", f"Saves {costs.words(saving)}", detail)]


def _proof(row: Row, costs: _Costs) -> Fact:
    """Rounded outwards, so that the sentence is as true as the bounds."""
    low, high = row["cost_low"] * costs.factor, row["cost_high"] * costs.factor
    if high < 1e-200:
        return Fact(HOW_SURE, "Proved the best", "No policy can cost less.")
    value = "Proved the best" if high - low <= _WORTH_SAYING * high else f"Within {percent(1 - low / high)} of the best"
    step = 10.0 ** (math.floor(math.log10(high)) - 5)
    least, most = (costs.units.money(to(end / step) * step, 7) for to, end in ((math.floor, low), (math.ceil, high)))
    return Fact(HOW_SURE, value, f"For these inputs, no policy costs less than {least}, and this one at most {most}.")


def _sensor_sentence(row: Row, costs: _Costs) -> str:
    if not row["sensor_count"]:
        return f"With no sensor added, the best policy costs {costs.words(row['cost'])}"
    subject = "A sensor on {} saves" if row["sensor_count"] == 1 else "Sensors on {} save"
    if not row["saving"]:
        return f"{subject.format(row['sensors'])} nothing"
    share = row["saving"] / (row["cost"] + row["saving"])
    return f"{subject.format(row['sensors'])} {costs.words(row['saving'])}, or {share:.1%} of the cost"


def _placements(rows: Sequence[Row], costs: _Costs) -> Table:
    def line(row: Row) -> list[str | float | None]:
        amounts = (row[name] for name in ("cost", "saving", "saving_per_sensor"))
        return [row["sensors"], *(amount and amount * costs.factor for amount in amounts)]

    return Table(
        "What sensors are worth",
        ["Sensors added", "Cost", "Saving", "Saving per sensor"],
        list(map(line, rows[:_MOST_PLACEMENTS_SHOWN])),
        f"{costs.axis}. The saving is the most that the sensors are worth paying for.",
    )


def _cost_bars(row: Row, splits: Mapping[str, Sequence[float]], costs: _Costs, has_yellow: bool) -> Bars:
    """A baseline whose split is not known is drawn in one piece."""
    bars = {_SUBJECTS[row["method"]]: [*(row[f"cost_{purpose}"] for purpose in PURPOSES), 0.0]}
    for name, words in BASELINES.items():
        exists = name != "simple" and (has_yellow or name != "preventive")
        if exists and (cost := row.get(f"cost_{name}")) is not None:
            excess = row.get(f"excess_{name}")
            label = words if excess is None else f"{words} ({excess:+.1%})"
            bars[label] = [*splits[name], 0.0] if name in splits else [0.0] * len(PURPOSES) + [cost]
    series = [
        Series(words, list(bars), [part * costs.factor for part in parts])
        for words, parts in zip([*PURPOSES.values(), "All costs"], zip(*bars.values(), strict=True), strict=True)
        if words in PURPOSES.values() or any(parts)
    ]
    caption = (
        "Each simpler policy is the best of its type. All of them ship a spare when that is cheaper on the day. "
        "All but the first also replace exactly the defective components."
    )
    return Bars("Where the money goes", costs.axis, series, caption=caption if len(bars) > 1 else "")
